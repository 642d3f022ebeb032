"""A webhook and a mail server on loopback, which keep what they are sent."""

import email
import email.policy
import http.server
import json
import threading
import time
from contextlib import contextmanager

from loadbook.runtime.server import free_port

TOKEN = "T0KEN-of-the-webhook"
MAIL_PASSWORD = "p@ss/w0rd &of+the%20mail?"


def until(found, seconds=120):
    """The first true value of `found()`."""
    deadline = time.monotonic() + seconds
    while not (value := found()):
        assert time.monotonic() < deadline, f"nothing in {seconds} s"
        time.sleep(0.1)
    return value


class Listeners:
    def __init__(self):
        self.posts, self.beats, self.mails, self.status = [], [], [], 200
        self.mail_port, self.environment = free_port(None), {}

    def settings(self, more=""):
        mail = (
            f"to: 'ops@example.com; eng@example.com', sender: lb@example.com, host: 127.0.0.1, port: {self.mail_port}"
        )
        return (
            "alerts:\n  webhook: {env: HOOK}\n  heartbeat: {env: BEAT}\n"
            f"  email: {{{mail}, security: none, user: lb, password: {{env: MAIL}}}}\n{more}"
        )

    def alerts(self, event, run=None):
        return [post for post in self.posts if post["event"] == event and (not run or run["id"] in post["link"])]

    async def handle_DATA(self, _server, session, envelope):
        if not session.authenticated:
            return "530 Log in first"
        self.mails.append((envelope.rcpt_tos, email.message_from_bytes(envelope.content, policy=email.policy.default)))
        return "250 OK"


@contextmanager
def listening():
    from aiosmtpd.controller import Controller
    from aiosmtpd.smtp import AuthResult

    heard = Listeners()

    class Webhook(http.server.BaseHTTPRequestHandler):
        def do_POST(self):
            body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            self.answer(f"/hook/{TOKEN}", heard.posts, body)

        def do_GET(self):
            self.answer(f"/beat/{TOKEN}", heard.beats, time.monotonic())

        def answer(self, path, kept, value):
            status = heard.status if self.path == path else 404
            if status == 200:
                kept.append(value)
            self.send_response(status)
            self.end_headers()

        def log_message(self, *_):
            pass

    def log_in(_server, _session, _envelope, _mechanism, given):
        return AuthResult(success=(given.login, given.password) == (b"lb", MAIL_PASSWORD.encode()), handled=False)

    options = {"authenticator": log_in, "auth_require_tls": False, "ready_timeout": 60}
    mail = Controller(heard, hostname="127.0.0.1", port=heard.mail_port, server_hostname="localhost", **options)
    mail.start()
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Webhook) as hook:
        threading.Thread(target=hook.serve_forever, args=[0.05], daemon=True).start()
        address = f"http://127.0.0.1:{hook.server_port}"
        heard.environment = {
            "HOOK": f"{address}/hook/{TOKEN}",
            "BEAT": f"{address}/beat/{TOKEN}",
            "MAIL": MAIL_PASSWORD,
        }
        try:
            yield heard
        finally:
            hook.shutdown()
            mail.stop()
