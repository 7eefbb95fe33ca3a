"""CCSDS 502.0 messages in keyword form: OEM ephemerides and OPM maneuvers."""

from cep2p.formats.ccsds.frames import frame_text
from cep2p.formats.ccsds.oem import OEM_VERSIONS, export_oem
from cep2p.formats.ccsds.opm import export_opm

__all__ = ["OEM_VERSIONS", "export_oem", "export_opm", "frame_text"]
