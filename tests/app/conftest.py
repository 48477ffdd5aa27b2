"""An app on the loopback address, and a client that asks as its page does."""

import html
import http.client
import io
import json
import re
import tomllib
from dataclasses import dataclass
from urllib.parse import parse_qsl, urlencode, urlsplit

import pytest
from werkzeug.datastructures import FileStorage, MultiDict
from werkzeug.test import encode_multipart

from bayesgeo.app.server import running


@dataclass
class Answer:
    status: int
    headers: http.client.HTTPMessage
    content: bytes


class Client:
    def __init__(self, app):
        self.app, self.address = app, urlsplit(app.address)

    def ask(self, path, body=None, **headers):
        """A path that starts with a stroke has no secret put before it."""
        connection = http.client.HTTPConnection(self.address.netloc, timeout=120)
        headers = {name.replace("_", "-"): value for name, value in headers.items()}
        whole = path if path.startswith("/") else self.address.path + path
        connection.request("GET" if body is None else "POST", whole, body, headers)
        response = connection.getresponse()
        answer = Answer(response.status, response.headers, response.read())
        connection.close()
        return answer

    def post(self, action, body, kind="application/x-www-form-urlencoded"):
        """The refusal as markup, or ''."""
        answer = self.ask(f"do/{action}", body, Content_Type=kind)
        assert answer.status in (200, 422), answer.content
        self.said = json.loads(answer.content).get("said")
        return json.loads(answer.content).get("error", "")

    def refusal(self, action, **fields):
        return html.unescape(self.post(action, urlencode(fields, doseq=True)))

    def do(self, action, **fields):
        assert self.refusal(action, **fields) == ""

    def drop(self, files):
        """The refusal, or ''. `files` holds names and contents, as a dict or in pairs."""
        pairs = files.items() if isinstance(files, dict) else files
        stored = [("file", FileStorage(io.BytesIO(x.encode() if isinstance(x, str) else x), name)) for name, x in pairs]
        boundary, body = encode_multipart(MultiDict(stored))
        return html.unescape(self.post("upload", body, f"multipart/form-data; boundary={boundary}"))

    def view(self, step, until=lambda view: not view["busy"], **query):
        view = {"version": -1}
        while True:
            answer = self.ask(f"view/{step}?" + urlencode(query | {"since": view["version"]}))
            assert answer.status == 200
            if until(view := json.loads(answer.content)) or not view["busy"]:
                return view

    def body(self, step, **query):
        """The step's markup, as soon as there is any."""
        return self.view(step, lambda view: view["body"], **query)["body"]

    def text(self, step, **query):
        """Its words, once the work is done."""
        return " ".join(html.unescape(re.sub(r"<[^>]*>", "", self.view(step, **query)["body"])).split())

    def press(self, markup, label):
        """The button with these words."""
        (action, fields), *_ = (
            found[:2]
            for found in re.findall(r'data-do="(\w+)" data-fields="([^"]*)"[^>]*>([^<]*)', markup)
            if html.unescape(found[2]) == label
        )
        self.do(action, **dict(parse_qsl(html.unescape(fields))))

    @property
    def project(self):
        return tomllib.loads(self.ask("files/project.toml").content.decode())

    def written(self, name):
        self.do("write")
        self.view("take")
        answer = self.ask(f"files/{name}")
        assert answer.status == 200
        return answer.content


@pytest.fixture
def client():
    with running() as app:
        yield Client(app)
