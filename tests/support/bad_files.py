"""Spoilt scenario files, each with the words that its message must hold."""

from support.fleets import FIXTURES

_GOOD = (FIXTURES / "version-1.json").read_text("utf-8")
BAD_FILES = {
    "cut short": (_GOOD[:-40], "cut short"),
    "empty": ("", "empty"),
    "unknown version": (_GOOD.replace('"version": 1', '"version": 9'), "version must be 1, not 9"),
    "misspelt key": (_GOOD.replace("altitude_km", "altitud_km"), "'altitud_km'; did you mean altitude_km?"),
    "missing key": (
        _GOOD.replace(', "isp_s": 290.0', ""),
        "satellites[0] ('Étoile'): the key isp_s is missing",
    ),
    "repeated key": (_GOOD.replace('"isp_s": 290.0', '"isp_s": 290.0, "isp_s": 1'), "'isp_s' appears twice"),
    "NaN": (_GOOD.replace("33.0", "NaN"), "fuel_kg must be a finite number"),
    "text for a number": (_GOOD.replace("33.0", '"33"'), "fuel_kg must be a number"),
    "negative mass": (_GOOD.replace("81.0", "-81.0"), "dry_mass_kg must be between"),
    "overfull": (_GOOD.replace("33.0", "36.0"), "fuel_kg (36) is above capacity_kg (35)"),
    "one slot": (_GOOD.replace("75.25", "370.5"), "phase_deg of 'Étoile' are the same slot"),
    "one name": (_GOOD.replace("=Vega", "Étoile"), "name 'Étoile' is used twice"),
    "nested": ("[" * 100_000, "nested too deeply"),
    "other JSON": ("[1]", "not a scenario file"),
}
