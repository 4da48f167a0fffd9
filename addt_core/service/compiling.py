"""Compiling the kernels ahead of use, one model at a time.

`python -m addt_core.service.compiling` does it now, on two cores. A server does it in the
background, on one, so that the first model is usable while the others compile.
"""

from pathlib import Path
from threading import Thread

from addt_core.analysis.charts.exhibits import exhibits_of
from addt_core.analysis.pipeline import inference_for
from addt_core.analysis.request import Request
from addt_core.analysis.runner import Runner
from addt_core.api.processes import process_pool
from addt_core.data.examples import EXAMPLES
from addt_core.data.reader import read
from addt_core.kernels.compiler import kernel_folder
from addt_core.models.interface import Model
from addt_core.models.registry import MODELS
from addt_core.service.workers import prepare_worker


def exercise(model: Model) -> None:
    """Use every kernel of the model once, which compiles it or loads it from the cache."""
    example = EXAMPLES[model.example]
    study = read(example.path)
    for options in model.warm_up:
        asked = {**example.settings, **options, "model": None, "bootstrap": 4, "level": 0.6}
        inference = inference_for(study, Request.from_url(asked).for_model(model.name), Runner())
        for exhibit in exhibits_of(inference.fit).values():
            exhibit.make(inference)


def uncompiled() -> list[Model]:
    return [model for model in MODELS.values() if not _marker(model.name).exists()]


def compile_kernels(verbose: bool = False, backwards: bool = False) -> None:
    for model in uncompiled()[:: -1 if backwards else 1]:
        if model in uncompiled():  # another process may be at work too
            if verbose:
                print(f"Compiling the {model.name} model", flush=True)
            exercise(model)
            _marker(model.name).touch()


def compile_on_two_cores() -> None:
    """From both ends of the list: neighbours share kernels, so little is compiled twice."""
    if uncompiled():
        helper = process_pool(1)
        helper.submit(compile_kernels, verbose=True, backwards=True)
        try:
            compile_kernels(verbose=True)
        finally:
            helper.shutdown(kill_workers=True)


class BackgroundCompiler:
    def __init__(self) -> None:
        self._pool = process_pool(1, prepare_worker)
        self._work = self._pool.submit(compile_kernels) if uncompiled() else None
        if self._work:  # or its process would stay, idle, for as long as the server runs
            self._work.add_done_callback(lambda _: Thread(target=self.close).start())

    def is_ready(self, model: str) -> bool:
        """If the compiler has stopped for any reason, the first use compiles what is left."""
        stopped = self._work is None or self._work.done()
        return stopped or model not in MODELS or _marker(model).exists()

    def close(self) -> None:
        self._pool.shutdown(kill_workers=True)


def _marker(model: str) -> Path:
    return kernel_folder() / f"{model}.ready"


if __name__ == "__main__":
    compile_on_two_cores()
