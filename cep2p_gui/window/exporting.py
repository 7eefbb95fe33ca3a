"""What the Export menu does. Only a plan for the document as it stands is ever exported."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QSettings, QSize, Signal
from PySide6.QtWidgets import QStackedWidget

from cep2p.facade.files import ccsds, tables, write_csv, write_failure
from cep2p.facade.model import InputError, SolverError
from cep2p.facade.text import words
from cep2p_gui.charts.chart import Chart
from cep2p_gui.dialogs import prompts
from cep2p_gui.exports import pictures
from cep2p_gui.exports.animation import save_gif
from cep2p_gui.exports.background import in_thread
from cep2p_gui.exports.pictures import Rings
from cep2p_gui.exports.report import save_report
from cep2p_gui.models.entry import sentence
from cep2p_gui.models.film import Film
from cep2p_gui.models.workspace import Workspace
from cep2p_gui.pages.compare import ComparePage
from cep2p_gui.pages.plan import PlanPage
from cep2p_gui.pages.trade import TradePage
from cep2p_gui.ring.scene import Scene
from cep2p_gui.style.theme import appearance
from cep2p_gui.window.actions import Actions
from cep2p_gui.window.files import finish_typing

_CSV = ("CSV (*.csv)",)
_FLEET = (*_CSV, "Tab-separated (*.tsv)", "Excel workbook (*.xlsx)")
_CHART_SIZE = QSize(900, 480)
Writer = Callable[[Path], prompts.Steps | None]


def _oem_version() -> str:
    chosen = str(QSettings().value("oem_version"))
    return chosen if chosen in ccsds.OEM_VERSIONS else ccsds.OEM_VERSIONS[0]


def _choose_oem_version(version: str) -> None:
    QSettings().setValue("oem_version", version)


class Exporting(QObject):
    """Pictures, charts and the animation are of the page that is showing."""

    exported = Signal(str)

    def __init__(
        self,
        workspace: Workspace,
        stack: QStackedWidget,
        pages: tuple[PlanPage, ComparePage, TradePage],
        actions: Actions,
    ) -> None:
        super().__init__(stack)
        self._workspace, self._stack, self._actions = workspace, stack, actions
        self._plan_page, self._compare_page, self._trade_page = pages
        exports: dict[str, tuple[str, Sequence[str], Writer]] = {
            "csv": ("plan", _CSV, self._csv),
            "report": (
                "report",
                ["PDF document (*.pdf)"],
                lambda path: save_report(path, self._film(), workspace.document.stem),
            ),
            "oem": ("", (), self._oem),
            "opm": ("", (), partial(self._ccsds, ccsds.export_opm)),
            "ring": ("orbit", pictures.FILTERS, self._ring),
            "chart": ("chart", pictures.FILTERS, self._chart),
            "gif": ("animation", ["GIF animation (*.gif)"], self._gif),
            "fleet": (
                "satellites",
                _FLEET,
                self._fleet,
            ),
            "comparison": (
                "comparison",
                _CSV,
                lambda path: write_csv(tables.comparison_table(self._compare_page.charted.plans), path),
            ),
            "study": (
                "study",
                _CSV,
                lambda path: write_csv(tables.sweep_table(workspace.study.points), path),
            ),
        }
        for name, export in exports.items():
            actions[f"export_{name}"].triggered.connect(partial(self._export, *export))
        for version in ccsds.OEM_VERSIONS:
            action = actions[f"oem_{version}"]
            action.setChecked(version == _oem_version())
            action.triggered.connect(partial(_choose_oem_version, version))
        for signal in (
            stack.currentChanged,
            *(
                model.changed
                for model in (workspace.live, workspace.comparison, workspace.examples, workspace.study)
            ),
        ):
            signal.connect(self._enable)
        self._enable()

    def _export(self, what: str, filters: Sequence[str], write: Writer) -> None:
        finish_typing()
        window, document = self._stack.window(), self._workspace.document
        if filters:
            path = prompts.file_to_save(window, f"Export the {what}", f"{document.stem} {what}", filters)
        else:
            path = prompts.folder_to_fill(window, "Export into a folder")
        if path is None:
            return
        try:
            if path.resolve() == document.path:
                raise InputError("that is the scenario's own file; choose another name")
            steps = write(path)
            if steps is None or prompts.run_steps(window, "Exporting…", steps):
                notes = () if filters else ccsds.frame_text(document.scenario)
                self.exported.emit(" ".join([f"Exported to {path}.", *notes]))
        except (OSError, InputError, SolverError) as error:
            cause = write_failure(error) if isinstance(error, OSError) else str(error)
            prompts.tell(window, "The export failed.", sentence(cause))

    def _film(self) -> Film:
        live = self._workspace.live
        if live.film is None or live.stale:
            raise InputError("the plan is out of date; export it when the new one has arrived")
        tables.require_found(live.film.plan)
        return live.film

    def _csv(self, path: Path) -> prompts.Steps | None:
        film = self._film()
        if film.thrusts:
            return self._long_csv(film, path)
        tables.export_csv(film.plan, path)
        return None

    def _long_csv(self, film: Film, path: Path) -> prompts.Steps:
        """A plan may have tens of thousands of finite burns, whose rows take seconds to make."""
        rows = yield from in_thread(lambda _: tables.event_table(film.plan))
        write_csv(rows, path)

    def _fleet(self, path: Path) -> None:
        scenario = self._workspace.document.scenario
        tables.export_fleet(scenario.satellites, path, scenario)

    def _oem(self, folder: Path) -> prompts.Steps:
        return self._ccsds(partial(ccsds.export_oem, version=_oem_version()), folder)

    def _ccsds(self, export: Callable[..., object], folder: Path) -> prompts.Steps:
        plan = self._film().plan
        yield from in_thread(lambda cancel: export(plan, folder, cancel=cancel))

    def _scenes(self) -> list[tuple[str, Scene]]:
        if self._stack.currentWidget() is self._compare_page:
            return [
                (panel.title.text(), panel.ring.scene)
                for panel in self._compare_page.panels
                if panel.isVisible()
            ]
        scene, title = self._plan_page.ring.scene, self._workspace.document.stem
        film = scene.current
        if film and film.plan.found:
            title += f" · {words.plan_name(film.plan)}, {words.amount(film.plan.fuel_used_kg)} kg"
        return [(title, replace(scene, film=film, stale=False, satellites=frozenset(), slots=frozenset()))]

    def _ring(self, path: Path) -> None:
        scenes, moment = self._scenes(), self._workspace.playback.moment
        rings = Rings(scenes, 800 if len(scenes) == 1 else 480, appearance.theme)
        pictures.save_picture(path, rings.size, lambda painter, _: rings.paint(painter, moment))

    def _gif(self, path: Path) -> prompts.Steps:
        scenes = self._scenes()
        films = [scene.film for _, scene in scenes if scene.film and scene.film.trips]
        if not films:
            raise InputError("there is no plan to animate")
        return save_gif(path, Rings(scenes, 640 if len(scenes) == 1 else 340, appearance.theme), films)

    def _chart(self, path: Path) -> None:
        charts: list[Chart] = [self._plan_page.chart, self._compare_page.bars, self._trade_page.chart]
        chart = charts[self._stack.currentIndex()]
        pictures.save_picture(path, _CHART_SIZE, chart.paint_on)

    def _enable(self) -> None:
        workspace, actions, page = self._workspace, self._actions, self._stack.currentIndex()
        plan, compared = workspace.live.current, page == 1 and self._compare_page.charted.plans
        studied = workspace.study.points and workspace.study.describes(workspace.document.scenario)
        actions.enable(
            "export_csv export_report export_oem", plan and plan.found and plan.scenario.satellites
        )
        actions.enable("export_opm", workspace.live.playable)
        actions.enable("export_gif", compared or workspace.live.playable)
        actions.enable("export_chart", (workspace.live.playable, compared, studied)[page])
        actions.enable("export_comparison", compared)
        actions.enable("export_study", studied)
        actions.enable("export_fleet", workspace.document.scenario.satellites)
