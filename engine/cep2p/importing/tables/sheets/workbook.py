"""What the three kinds of workbook share: named sheets, and cells as a spreadsheet would show them."""

import contextlib
import re
import warnings
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence

from cep2p.formats.words import listed
from cep2p.importing.tables.grids import Cell, Grid, check_cells
from cep2p.model.errors import InputError, quoted

MOST_COLUMNS_READ = 200
MOST_UNPACKED_BYTES = 200 * 2**20  # markup is several times the size of the same table as text


class Workbook(ABC):
    """`sheets` says of each, in their order, whether it is visible. `active` is the one that was showing."""

    sheets: dict[str, bool]
    active: str

    @property
    def visible(self) -> list[str]:
        """The active one first."""
        return sorted((name for name in self.sheets if self.sheets[name]), key=lambda x: x != self.active)

    @property
    def hidden(self) -> list[str]:
        return [name for name in self.sheets if not self.sheets[name]]

    def named(self, wanted: str) -> str:
        """The sheet of this name, in any letter case, or else of this number."""
        names = list(self.sheets)
        known = {str(number): name for number, name in enumerate(names, 1)}
        known |= {name.casefold().strip(): name for name in names} | {name: name for name in names}
        if found := known.get(wanted) or known.get(wanted.casefold().strip()):
            return found
        raise InputError(f"there is no sheet {quoted(wanted)}; it has {listed(list(map(quoted, names)))}")

    @abstractmethod
    def grid(self, name: str) -> Grid: ...


@contextlib.contextmanager
def reading(kind: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
            yield
    except InputError:
        raise
    except Exception as error:  # the libraries raise many kinds for a damaged file
        cause = quoted(str(error) or type(error).__name__)
        raise InputError(
            f"this is not a readable {kind} workbook ({cause}); save it as xlsx or CSV"
        ) from None


def as_shown(value: float, number_format: str) -> Cell:
    """A format such as 0% or 0.0"°W" shows a unit or a side that the stored number lacks."""
    if "%" in number_format:
        return f"{value:%}"
    for_positives = re.sub(r"\[.*?\]", "", number_format.split(";")[0])
    west = value > 0 and re.search(r"(?i)(?<![a-z])w(est)?(?![a-z])", for_positives)
    return f"{value:.15e} W" if west else float(value)


def unmerge(grid: Grid, ranges: Sequence[tuple[int, int, int, int]]) -> None:
    """A merged cell holds for each of its rows. Across columns a number does too, but not a title.

    Each range is (left, top, right, bottom), counted from 1, with both ends included."""
    last, covered = next(reversed(grid.rows), 0), 0
    for left, top, right, bottom in ranges:
        value = next(iter(grid.rows.get(top, [])[left - 1 : left]), "")
        is_number = not isinstance(value, str) or bool(re.fullmatch(r"\d[\d.,]* ?\w{0,2}", value))
        right = max(left, min(right, MOST_COLUMNS_READ)) if is_number else left
        numbers = range(top, min(bottom, last) + 1) if value != "" else ()
        check_cells(covered := covered + len(numbers))  # true ranges never overlap
        for row in filter(None, map(grid.rows.get, numbers)):
            row += [""] * (right - len(row))
            row[left - 1 : right] = [value] * (right - left + 1)
