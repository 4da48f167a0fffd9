"""The image's health check: fails unless the server on the given port says that it is well."""

import sys
from http.client import HTTPConnection, HTTPException


def fault_of(port: int) -> str | None:
    connection = HTTPConnection("127.0.0.1", port, timeout=10)  # urllib would obey http_proxy
    try:
        connection.request("GET", "/healthz")
        reply = connection.getresponse()
        return None if reply.status == 200 else f"{reply.status} {reply.read(500).decode()}"
    except (OSError, HTTPException) as fault:
        return f"No answer on port {port}: {fault}"
    finally:
        connection.close()


if __name__ == "__main__":
    sys.exit(fault_of(int(sys.argv[1])))
