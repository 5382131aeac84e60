"""How a screen's routes join the app."""

from __future__ import annotations

from starlette.routing import Route

from solver.app.folder import Folder
from solver.app.solves import Solves


class Part:
    """Listed in `routes.PARTS`, and made once for each app. The guard covers all its routes."""

    def __init__(self, folder: Folder, solves: Solves) -> None:
        self.folder, self.solves = folder, solves

    def routes(self) -> list[Route]:
        raise NotImplementedError

    async def close(self) -> None:
        """The app is ending: stop any work, and keep what is done."""
