"""Everything that one server holds."""

from addt_core.data.study import Study
from addt_core.service.engine import Engine
from addt_core.service.gallery import Gallery
from addt_core.service.settings import Settings


class Workbench:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.engine = Engine(settings)
        self.gallery = Gallery(settings.examples_folder)

    def study(self, study_id: str) -> Study:
        """The same object each time, until the study changes. Raises AddtError."""
        return self.gallery.study(study_id)

    def close(self) -> None:
        self.engine.close()
