"""Who is answered, and that no client can hold the board up."""

import http.client
import random
import socket
import subprocess
import urllib.parse

import pytest


def status_of(address, method="GET", target=None, body=None, **headers):
    parts = urllib.parse.urlsplit(address)
    link = http.client.HTTPConnection(parts.hostname, parts.port, timeout=30)
    link.request(method, target or f"/?{parts.query}", body, headers)
    return link.getresponse().status


def connect(address):
    return socket.create_connection(("127.0.0.1", urllib.parse.urlsplit(address).port))


@pytest.mark.parametrize("method, body", [("GET", None), ("POST", '{"id": 1, "method": "status"}')])
def test_each_request_needs_the_token_and_this_host_and_origin(view, method, body):
    address = view().address
    port, token = urllib.parse.urlsplit(address).port, address.split("=")[1]
    assert status_of(address, method, body=body) == 200
    assert status_of(address, method, body=body, Host=f"localhost:{port}", Origin=f"http://localhost:{port}") == 200
    for target in ("/", "/?token=", f"/?token={token[:-1]}", f"/?token={token}0", f"/?token={'0' * len(token)}"):
        assert status_of(address, method, target, body) == 403
    for host in (f"rebound.example:{port}", f"127.0.0.1.example:{port}", "127.0.0.1", ""):
        assert status_of(address, method, body=body, Host=host) == 403
    for origin in ("http://other.example", "null", f"http://127.0.0.1:{port + 1}", f"https://127.0.0.1:{port}"):
        assert status_of(address, method, body=body, Origin=origin) == 403


def test_it_listens_on_loopback_alone_with_a_new_token_each_time(view):
    first = view().address
    port = urllib.parse.urlsplit(first).port
    with open("/proc/net/tcp") as table:
        assert [line.split()[1] for line in table if line.split()[3] == "0A" and f":{port:04X} " in line] == [
            f"0100007F:{port:04X}"]
    assert len(first.split("=")[1]) == 32 and first.split("=")[1] != view().address.split("=")[1]


def test_the_address_comes_before_any_warning(view, tmp_path):
    (tmp_path / "short.s19").write_text("S10B00000020000000000008CC\n")
    board = view(firmware=["short.s19"])
    assert "warning" in board("messages")[0] and "warning" in board.errors.read_text().splitlines()[1]


def test_a_port_that_is_taken_is_refused(view, tmp_path):
    board = view()
    port = str(urllib.parse.urlsplit(board.address).port)
    second = subprocess.run([board.program, "run", tmp_path / "bench.s", "--view", port],
                            capture_output=True, text=True)
    assert second.returncode == 125 and f"--view: cannot listen on port {port}" in second.stderr


def test_clients_that_stall_hold_nothing_up(view):
    board = view("--mode", "lt")
    board.let_go()
    parts = urllib.parse.urlsplit(board.address)
    stalled = [connect(board.address) for _ in range(100)]
    request = f"GET /?{parts.query} HTTP/1.1\r\nHost: {parts.netloc}\r\n\r\n".encode()
    for index, each in enumerate(stalled):  # half never finish asking, and half never read
        each.sendall(b"POST /" if index % 2 else request * 40)
    board.type("ab.")
    assert board.await_state("paused")["stop"]["exit_status"] == 3


def test_a_call_has_a_limit_and_damaged_requests_do_no_harm(view):
    board = view()
    assert status_of(board.address, "POST", **{"Content-Length": str(2 << 20)}) == 413
    parts = urllib.parse.urlsplit(board.address)
    chance = random.Random(1)
    calls = ['"cycles","params":{"before":10,"count":40,"pins":["lamps.q0"]}', '"disassemble","params":{"place":1030}',
             '"output","params":{"line":"console","from":12}', '"go","params":{"how":"step_back","by":"line"}',
             '"go","params":{"how":"step"}', '"source","params":{"file":"bench.s"}', '"screen","params":{"name":"x"}']
    for _ in range(600):
        body = bytearray(f'{{"id":1,"method":{chance.choice(calls)}}}'.encode())
        whole = bytearray(f"POST /?{parts.query} HTTP/1.1\r\nHost: {parts.netloc}\r\n"
                          f"Content-Length: {len(body)}\r\n\r\n".encode())
        damaged = chance.choice([body, body, whole])
        damaged[chance.randrange(len(damaged))] = chance.choice(b'0199-"[{,\0\xFF')
        with connect(board.address) as link:
            link.sendall(whole + body)
            link.shutdown(socket.SHUT_WR)
            link.recv(1)
    assert board("status")["state"] == "paused" and board.finish() == 0
