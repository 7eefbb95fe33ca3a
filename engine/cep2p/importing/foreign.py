"""Formats that are known but not read, so that a refusal can name them."""

import re

from cep2p.model.errors import InputError

WHAT_IS_READ = (
    "cep2p reads TLE, OMM, OEM and OPM, and fleet or Keplerian tables as CSV, xlsx, xls or ODS; "
    "they may be packed in zip, tar or gzip"
)

_FIRST_BYTES = 4000
_SIGNS = {
    "an SP3 file of precise orbits": rb"\A\s*#[a-d ][PV ]\d{4}[^\n]*\n##",
    "a YUMA almanac": rb"(?i)almanac for PRN|Time of Applicability *\(s\) *:",
    "a SEM almanac": rb"\A\s*\d{1,2} +\S[^\n,;]*\n *\d{1,4} +\d{1,6} *\r?\n\s*\n *\d{1,2} *\r?\n",
    "an STK file": rb"(?im)^\s*stk\.v\.\d|^\s*BEGIN +Ephemeris",
    "a RINEX file": rb"RINEX VERSION / TYPE",
    "a SPICE kernel": rb"\A(DAF/|NAIF/DAF)",
    "a CCSDS message of another kind": rb"CCSDS_(OCM|CDM|TDM|AEM|APM|ACM|RDM)_VERS",
    "an Excel 2003 XML spreadsheet": rb"urn:schemas-microsoft-com:office:spreadsheet",
    "a flat OpenDocument file": rb"<office:document\s",
    "a PDF document": rb"\A%PDF-",
    "a 7z archive": rb"\A7z\xbc\xaf",
    "a RAR archive": rb"\ARar!\x1a",
    "packed with bzip2": rb"\ABZh\d1AY&SY",
    "packed with xz": rb"\A\xfd7zXZ",
    "packed with compress": rb"\A\x1f\x9d",
}


def refuse_if_foreign(data: bytes) -> None:
    head = data[:_FIRST_BYTES].removeprefix(b"\xef\xbb\xbf")
    if head.startswith((b"\xff\xfe", b"\xfe\xff")):
        head = head[2:].replace(b"\0", b"")
    for kind, sign in _SIGNS.items():
        if re.search(sign, head):
            raise InputError(f"this is {kind}, which is not read. {WHAT_IS_READ}")
