"""What the tests of the service share."""

import json
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer

from tests.support import write_files

NO_WAIT = "[schedule]\nsettle_seconds = 0\n"
ABUNDANCE = "select species, estimate from results.survey_total where measure = 'abundance' order by all"
# Dab: 10 km² × 250 + 20 km² × 350.
SMALL_ABUNDANCE = [("cod", 8_000), ("dab", 9_500)]


def drop(project, files):
    return write_files(project.path / "inbox", files)


@contextmanager
def webhook(statuses=()):
    """Yields its address and the messages that it takes. It answers with these statuses first."""
    messages, answers = [], list(statuses)

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            message = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            status = answers.pop(0) if answers else 200
            messages.extend([message] if status == 200 else [])
            self.send_response(status)
            self.end_headers()

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.05]).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/secret-token", messages
        finally:
            server.shutdown()
