import io
import sys

from addt_core.cli import main


def test_a_pipe_gets_utf_8_whatever_the_code_page(monkeypatch):
    monkeypatch.delenv("PYTHONIOENCODING", raising=False)
    monkeypatch.setattr(sys, "stderr", pipe := io.TextIOWrapper(io.BytesIO(), "cp1252"))
    assert main(["read", "σ at 50 °C.csv"]) == 2
    pipe.flush()
    assert "σ at 50 °C.csv" in pipe.buffer.getvalue().decode("utf-8")
