"""Solving in the test's own process, so that what a test patches takes effect."""

from cep2p.model.request import Request
from cep2p.search import mission


def solved_here(scenario, strategy="ce", *, on_progress=lambda _: None, should_stop=lambda: False, **options):
    """The options are the other fields of a Request, such as `effort`."""
    request = Request(scenario, strategy, **options)
    return mission.answer(request, mission.Workbench(), on_progress, should_stop)
