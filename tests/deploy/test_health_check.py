import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from deploy.health_check import fault_of


@pytest.mark.parametrize(("status", "fault"), [(200, None), (503, "503 /healthz")])
def test_it_passes_only_on_a_good_answer(status, fault):
    class Answer(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(status)
            self.end_headers()
            self.wfile.write(self.path.encode())

    with HTTPServer(("127.0.0.1", 0), Answer) as server:
        threading.Thread(target=server.handle_request).start()
        assert fault_of(server.server_port) == fault


def test_it_fails_when_nothing_listens():
    with HTTPServer(("127.0.0.1", 0), BaseHTTPRequestHandler, bind_and_activate=False) as server:
        server.server_bind()
        assert fault_of(server.server_port).startswith("No answer")
