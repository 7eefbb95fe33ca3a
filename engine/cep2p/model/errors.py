"""The two ways a request can fail."""


class InputError(ValueError):
    """Input that cannot be used. The message names the place, the value and the remedy."""


class SolverError(RuntimeError):
    """The solver process died, or produced a plan that failed its replay."""


def distance_text(km: float) -> str:
    """In metres if it is small."""
    return f"{km:,.3f} km" if km >= 0.9995 else f"{max(1, round(1000 * km))} m"


def quoted(value: object) -> str:
    """A user's value as it appears in a message: short, on one line, control characters escaped."""
    if isinstance(value, int) and value.bit_length() > 200:
        return "a huge number"
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."
