"""Review and Reports: the screens whose work goes on in the background, on one pool."""

from __future__ import annotations

import os
from pathlib import Path

from starlette.concurrency import run_in_threadpool
from starlette.routing import Route

from solver.app.folder import Folder
from solver.app.part import Part
from solver.app.report_routes import ReportRoutes
from solver.app.review_routes import ReviewRoutes
from solver.app.solves import Solves
from solver.batch.sharing import SharedPool
from solver.errors import InputError


class Studio(Part):
    def __init__(self, folder: Folder, solves: Solves) -> None:
        super().__init__(folder, solves)
        pool = SharedPool(busy=lambda: solves.any_running())
        self.review = ReviewRoutes(folder, pool, self._own_folder)
        self.reports = ReportRoutes(folder, pool, self._own_folder)

    def _own_folder(self, *names: str) -> Path:
        """A folder within the app's, from which nothing leads out."""
        path = self.folder.path.joinpath(*names)
        for each in (path, *path.glob("*")):
            if not Path(os.path.realpath(each)).is_relative_to(self.folder.path):
                raise InputError(
                    f"{each} is a link out of the app's folder; put the real one there"
                )
        return path

    def routes(self) -> list[Route]:
        return [*self.review.routes(), *self.reports.routes()]

    async def close(self) -> None:
        await run_in_threadpool(self.review.close)
        await run_in_threadpool(self.reports.close)
