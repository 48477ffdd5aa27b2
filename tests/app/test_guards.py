"""The guards, against an app that the test starts on the loopback address."""

import os
import re
import signal
import socket
import stat
import subprocess
import sys
import webbrowser
import zipfile
from urllib.request import ProxyHandler, build_opener

import pytest
from hypothesis import given
from hypothesis import strategies as st
from readers.files import zipped

import bayesgeo as bg
from bayesgeo.app import server, uploads

LAB = "location,depth,su\nConfidential hole,2,20\nConfidential hole,4,24\n"
MODEL = 'extends = "{}"\nname = "Synthetic"\n[source]\ncitation = "Synthetic"\n'
READS = ["", "static/app.js", "view/files", "view/check", "files/project.toml", "files/report.html"]


def kept(client):
    return sorted(path.relative_to(client.app.folder).as_posix() for path in client.app.folder.rglob("*"))


def test_it_listens_on_the_loopback_address_alone(monkeypatch):
    listeners, real = [], socket.create_server
    monkeypatch.setattr(socket, "create_server", lambda address: listeners.append(real(address)) or listeners[-1])
    with server.running() as app, server.running() as other:
        assert [each.getsockname()[0] for each in listeners] == ["127.0.0.1"] * 2
        secrets = [re.fullmatch(r"http://127\.0\.0\.1:\d+/([\w-]{32})/", each.address)[1] for each in (app, other)]
        assert secrets[0] != secrets[1]


def test_a_port_that_is_taken(client, run):
    result = run("app", "--no-browser", "--port", client.address.port)
    assert result.exit_code == 2
    assert f"Port {client.address.port} cannot be used" in result.stderr


def test_nothing_is_read_or_done_without_the_secret(client):
    client.drop({"lab.csv": LAB})
    secret = client.address.path.strip("/")
    for wrong in ("", f"/{secret[:-1]}", f"/{secret}x", f"/{secret.swapcase()}", "/%C3%A9", f"/x/../{secret}"):
        for answer in [*(client.ask(f"{wrong}/{path}") for path in READS), client.ask(f"{wrong}/do/clear", b"")]:
            assert answer.status == 403
            assert secret.encode() not in answer.content
    assert client.project["files"] == ["lab.csv"]


@pytest.mark.parametrize(
    "headers",
    [
        *({"Host": host} for host in ("site.example:{port}", "127.0.0.1.site.example:{port}", "127.0.0.1:1", "")),
        *({"Origin": x} for x in ("http://site.example", "null", "http://127.0.0.1:1", "https://127.0.0.1:{port}")),
        {"Host": "site.example:{port}", "Origin": "http://site.example:{port}"},
        {"Host": "site.example:{port}", "X_Forwarded_Host": "127.0.0.1:{port}"},
    ],
    ids=str,
)
def test_another_host_or_origin_is_refused_even_with_the_secret(client, headers):
    headers = {name: value.format(port=client.address.port) for name, value in headers.items()}
    assert {client.ask(path, **headers).status for path in READS} == {403}
    assert client.ask("do/example", b"", **headers).status == 403
    assert client.ask("do/quit", b"", **headers).status == 403
    assert kept(client) == ["data"]
    assert not client.app.quit.is_set()


def test_its_own_page_is_answered_and_kept_to_itself(client):
    for host in (client.address.netloc, f"localhost:{client.address.port}"):
        answer = client.ask("", Host=host, Origin=f"http://{host}")
        assert answer.status == 200
    policy = answer.headers["Content-Security-Policy"]
    assert all(x in policy for x in ("default-src 'none'", "script-src 'self';", "frame-ancestors 'none'"))
    assert (answer.headers["Cache-Control"], answer.headers["Referrer-Policy"]) == ("no-store", "same-origin")
    assert not {"Set-Cookie", "Access-Control-Allow-Origin"} & set(answer.headers)
    assert client.ask(client.address.path[:-1]).headers["Location"] == client.app.address
    # A link or an image can change nothing.
    assert client.ask("do/example").status == 405


def test_only_its_own_files_are_served(client):
    client.drop({"lab.csv": LAB})
    for path in ("static/../routes.py", "static/..%2Froutes.py", "files/..%2Fopen.html", "files/lab.csv", "view/page"):
        assert client.ask(path).status == 404, path


@pytest.mark.skipif(os.name == "nt", reason="Windows has no such modes")
def test_other_users_can_see_neither_the_files_nor_the_secret(client, monkeypatch):
    monkeypatch.setattr(webbrowser, "open", (opened := []).append)
    client.app.open_browser()
    assert stat.S_IMODE(client.app.folder.stat().st_mode) == 0o700
    # This is what a list of processes would show.
    assert opened == [(client.app.folder / "open.html").as_uri()]
    assert client.app.address in (client.app.folder / "open.html").read_text()


@pytest.mark.parametrize("name", ["../out.csv", "../../out.csv", "{outside}", "a/b.csv", "..", "a\tb.csv", "x" * 300])
def test_a_name_cannot_lead_out_of_the_folder(client, tmp_path, name):
    name = name.format(outside=tmp_path / "out.csv")
    assert "cannot be a file's name" in client.drop([("lab.csv", LAB), (name, LAB)])
    assert "cannot be a file's name" in client.drop({"p.zip": zipped({"report/project.toml": "", f"data/{name}": LAB})})
    client.do("remove", name=name)
    assert kept(client) == ["data"]
    assert not list(tmp_path.iterdir())


@given(st.text(st.sampled_from("./\\a: \0é"), max_size=8))
def test_a_name_that_is_taken_is_a_file_in_the_folder(name):
    try:
        taken = uploads.checked_name(name)
    except bg.InputError:
        return
    assert os.path.split(os.path.normpath(f"/folder/{taken}")) == (os.path.normpath("/folder"), name)


def test_a_project_cannot_read_a_file_that_was_not_dropped(client, tmp_path):
    (outside := tmp_path / "private.csv").write_text(LAB)
    for path in (outside, os.path.relpath(outside, client.app.folder / "data"), tmp_path):
        assert client.drop({"project.toml": f"files = ['{path}']"}) == ""
        assert "not here yet" in client.text("files")
        assert "Confidential" not in client.text("check") + client.text("layers")
        assert client.project["files"] == [tmp_path.name if path == tmp_path else "private.csv"]


def test_nor_a_model_file(client, tmp_path):
    (outside := tmp_path / "private.toml").write_text(MODEL.format("su-depth"))
    project = "files = ['lab.csv']\n[correlations]\nsu = ['{}']".format
    assert "Drop that file together" in client.drop({"lab.csv": LAB, "project.toml": project(outside)})
    dropped = {"lab.csv": LAB, "project.toml": project("../models/own.toml")}
    assert "with no folder" in client.drop(dropped | {"own.toml": MODEL.format(outside.as_posix())})
    assert kept(client) == ["data"]
    assert client.drop(dropped | {"own.toml": MODEL.format("su-depth")}) == ""
    assert client.project["correlations"] == {"su": ["own.toml"]}
    assert "Characteristic cu" in client.text("layers")


def test_uploads_keep_the_readers_limits(client, monkeypatch):
    monkeypatch.setattr(uploads, "MAX_BYTES", 2 * 10**6)
    assert "big.csv: is over 2 MB" in client.drop({"lab.csv": LAB, "big.csv": "1" * (2 * 10**6 + 1)})
    monkeypatch.setattr(uploads, "MOST_AT_ONCE", 10**6)
    assert "unpacks to over 1 MB" in client.drop({"p.zip": zipped({"report/project.toml": " " * (10**6 + 1)})})
    spoilt = zipped({"report/project.toml": "seed = 1"}, zipfile.ZIP_STORED).replace(b"seed", b"weed")
    assert "is not as this page gave it" in client.drop({"p.zip": spoilt})
    assert "Two files are named lab.csv" in client.drop([("lab.csv", LAB), ("lab.csv", LAB)])
    # It is refused by its stated size, before any of it is taken in.
    assert client.ask("do/upload", b"", Content_Length=str(10**9)).status == 413
    assert kept(client) == ["data"]


def test_a_file_that_is_removed_is_deleted(client):
    client.drop({"one.csv": LAB, "two.csv": LAB})
    assert "Two files are named two.csv" in client.drop({"TWO.csv": LAB})
    client.do("remove", name="one.csv")
    assert kept(client) == ["data", "data/two.csv"]


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="Windows has no such signals")
@pytest.mark.parametrize("how", ["quit", "SIGINT", "SIGTERM", "SIGHUP"])
def test_no_file_is_left_when_it_stops(tmp_path, how):
    command, direct = [sys.executable, "-m", "bayesgeo", "app", "--no-browser"], build_opener(ProxyHandler({}))
    with subprocess.Popen(command, env=os.environ | {"TMPDIR": str(tmp_path)}, stdout=-1, stderr=-1, text=True) as app:
        try:
            address = app.stdout.readline().split()[-1]
            direct.open(f"{address}do/example", b"").close()
            assert list(tmp_path.rglob("example-site.csv"))
            if how == "quit":
                direct.open(f"{address}do/quit", b"").close()
            else:
                app.send_signal(getattr(signal, how))
            assert (app.wait(60), app.stderr.read()) == (0, "")
        finally:
            app.kill()
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
def test_the_other_commands_do_not_load_the_app():
    code = (
        "import sys; from bayesgeo.cli import main; main(['--help'], standalone_mode=False);"
        "assert not {'bayesgeo.app', 'flask', 'waitress', 'werkzeug', 'plotly'} & set(sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False, capture_output=True).returncode == 0
