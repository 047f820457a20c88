"""The console of an Osmocom program."""

import re
import socket

from .waiting import PATIENCE_SECONDS


def ask(address: tuple[str, int], program: str, *commands: str) -> str:
    """Returns all that it prints, up to the prompt after the last command."""
    prompt = re.compile(rf"{program}\S*[>#] ".encode())
    with socket.create_connection(address, PATIENCE_SECONDS) as console:
        console.sendall("".join(f"{command}\r\n" for command in commands).encode())
        text = b""
        while len(prompt.findall(text)) <= len(commands):
            more = console.recv(65536)
            assert more, f"{program} closed its console"
            text += more
    return text.decode(errors="replace")
