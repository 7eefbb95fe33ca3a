"""An operator's own files for a made-up ring, with states from SGP4 and frames from Astropy."""

import io
import zipfile
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from sgp4.api import Satrec, jday

from support.elements import record, tle

EPOCH = datetime(2026, 3, 1, 12)
AHEAD_DEG = [0, 47, 133, 201, 290]
KEYS = ("X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT")


def ring(motion, inclination, eccentricity=0.0002):
    return [
        record(70_001 + i, f"SAT-{i + 1}", motion, inclination, 40.0, ahead, eccentricity)
        for i, ahead in enumerate(AHEAD_DEG)
    ]


def sgp4_states(each, seconds):
    """[time, 6], in TEME."""
    orbit = Satrec.twoline2rv(*tle(each, named=False).splitlines())
    day, fraction = jday(*EPOCH.timetuple()[:6])
    return np.array([np.concatenate(orbit.sgp4(day, fraction + x / 86400)[1:]) for x in seconds])


def in_frame(states, moments, source, target):
    """The frames have their CCSDS names."""
    from astropy import coordinates, time, units
    from astropy.utils import iers

    iers.conf.auto_download, iers.conf.auto_max_age, iers.conf.iers_degraded_accuracy = False, None, "ignore"
    when = time.Time(moments)
    frames = {
        "TEME": coordinates.TEME(obstime=when),
        "TOD": coordinates.TETE(obstime=when),
        "MOD": coordinates.PrecessedGeocentric(obstime=when, equinox=when),
        "ITRF2014": coordinates.ITRS(obstime=when),
        "EME2000": coordinates.PrecessedGeocentric(obstime=when),
        "GCRF": coordinates.GCRS(obstime=when),
    }
    speeds = coordinates.CartesianDifferential(states[:, 3:].T * units.km / units.s)
    places = coordinates.CartesianRepresentation(states[:, :3].T * units.km, differentials=speeds)
    turned = frames[source].realize_frame(places).transform_to(frames[target]).cartesian
    return np.vstack([turned.xyz.to_value("km"), turned.differentials["s"].d_xyz.to_value("km/s")]).T


def message(form, name, moments, states, frame="TEME", system="UTC"):
    """`form` is "oem" or "opm", with or without " xml"."""
    kind = form[:3]
    keys = {"OBJECT_NAME": name, "OBJECT_ID": name, "CENTER_NAME": "EARTH", "REF_FRAME": frame}
    keys["TIME_SYSTEM"] = system
    rows = [
        {"EPOCH": f"{moment:%Y-%m-%dT%H:%M:%S.%f}"}
        | {key: f"{x:.9f}" for key, x in zip(KEYS, state, strict=True)}
        for moment, state in zip(moments, states, strict=True)
    ][: 1 if kind == "opm" else None]
    if form.endswith("xml"):
        tags = ["".join(f"<{key}>{x}</{key}>" for key, x in each.items()) for each in (keys, *rows)]
        data = "".join(f"<stateVector>{each}</stateVector>" for each in tags[1:])
        segment = f"<segment><metadata>{tags[0]}</metadata><data>{data}</data></segment>"
        return f'<?xml version="1.0"?>\n<{kind} version="2.0"><body>{segment}</body></{kind}>'
    pairs = ["".join(f"{key} = {x}\n" for key, x in each.items()) for each in (keys, rows[0])]
    head = f"CCSDS_{kind.upper()}_VERS = 2.0\nORIGINATOR = OPS\n"
    lines = "".join(" ".join(each.values()) + "\n" for each in rows)
    return head + ("".join(pairs) if kind == "opm" else f"META_START\n{pairs[0]}META_STOP\n{lines}")


def messages(records, form="oem", frame="TEME", system="UTC", ahead_s=0, starts_s=(0,) * 5):
    """By file name. `ahead_s` is how far the time system is ahead of UTC."""
    seconds = np.add.outer(starts_s, np.arange(0, 3600, 600))
    states = np.vstack([sgp4_states(*each) for each in zip(records, seconds, strict=True)])
    moments = np.array([EPOCH + timedelta(seconds=int(each)) for each in seconds.ravel()])
    if frame != "TEME":
        states = in_frame(states, moments, "TEME", frame)
    written = (moments + timedelta(seconds=ahead_s)).reshape(seconds.shape)
    return {
        f"{each['OBJECT_NAME']}.{form[-3:]}": message(form, each["OBJECT_NAME"], times, own, frame, system)
        for each, times, own in zip(records, written, states.reshape(len(records), -1, 6), strict=True)
    }


def read_ndm(path):
    """By an independent reader of CCSDS messages."""
    return pytest.importorskip("ccsds_ndm", reason="ccsds_ndm does not load under Wine").from_file(str(path))


def zipped(files):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return data.getvalue()


def ods(rows):
    """A workbook of one sheet, from the XML of its rows."""
    names = " ".join(
        f'xmlns:{each}="urn:oasis:names:tc:opendocument:xmlns:{each}:1.0"'
        for each in ("office", "table", "text")
    )
    body = f'<office:spreadsheet><table:table table:name="Fleet">{rows}</table:table></office:spreadsheet>'
    content = f"<office:document-content {names}><office:body>{body}</office:body></office:document-content>"
    return zipped({"mimetype": "application/vnd.oasis.opendocument.spreadsheet", "content.xml": content})


def ods_row(*cells, repeated=1):
    written = "".join(
        f'<table:table-cell office:value-type="string"><text:p>{each}</text:p></table:table-cell>'
        if isinstance(each, str)
        else f'<table:table-cell office:value-type="float" office:value="{each}"/>'
        for each in cells
    )
    return f'<table:table-row table:number-rows-repeated="{repeated}">{written}</table:table-row>'


def segments_of(path, epoch=datetime(2000, 1, 1, 12, tzinfo=UTC)):
    """Each segment's rows of seconds from the epoch, position and velocity."""
    return [
        np.array(
            [
                [(datetime.fromisoformat(moment + "Z") - epoch).total_seconds(), *map(float, state)]
                for moment, *state in map(str.split, block.split("META_STOP")[1].strip().splitlines())
            ]
        )
        for block in path.read_text("ascii").split("META_START")[1:]
    ]
