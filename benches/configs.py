"""Configurations for the measurements. Every link listens on loopback."""

from pathlib import Path

HOME = '[network]\ncountry_code = "44"\n[log]\nlevel = "warn"\n'
E1S_ON_A_TRUNK = 100
FIRST_EXCHANGE = 100


def link(name: str, protocol: str, transport: str, port: int, more: str = "") -> str:
    return (
        f'[link.{name}]\nprotocol = "{protocol}"\ntransport = "{transport}"\n'
        f'listen = "127.0.0.1:{port}"\n{more}\n'
    )


def accesses(count: int, transport: str, port: int) -> str:
    """E1s behind one gateway and one STP, with metrics on `port` + 2."""
    parts = [
        HOME,
        f'[http]\nlisten = "127.0.0.1:{port + 2}"\n[control]\nsocket = "lineid.sock"\n',
        link("stp", "m3ua", transport, port),
        link("gateway", "iua", transport, port + 1),
    ]
    for number in range(count):
        trunk, place = divmod(number, E1S_ON_A_TRUNK)
        if place == 0:
            parts.append(
                f'[trunk.t{trunk}]\nlinks = "stp"\n'
                f"local_point_code = 1\nremote_point_code = {FIRST_EXCHANGE + trunk}\n"
            )
        parts.append(
            f'[access.a{number}]\nlink = "gateway"\ninterface = {number}\ntrunk = "t{trunk}"\n'
            f'first_cic = {32 * place + 1}\ndefault_number = "2079460{number % 10}00"\n'
            f'numbers = "2079460{number % 10}xx"\n'
        )
    return "".join(parts)


def routed(port: int, routes: int = 1, prefixes_each: int = 1) -> str:
    """Sixteen E1s to PBXs and sixteen to an exchange, with a media gateway on `port` + 3."""
    parts = [
        HOME,
        link("stp", "m3ua", "tcp", port),
        link("gateway", "iua", "tcp", port + 1),
        f'[media.mgw]\naddress = "127.0.0.1:{port + 3}"\nbind = "127.0.0.1:{port + 4}"\n',
        '[trunk.t]\nlinks = "stp"\nlocal_point_code = 1\nremote_point_code = 100\n',
        '[circuits.c]\ntrunk = "t"\ncics = "1-480"\nmedia = "mgw"\nendpoint = "c/{n}@mgw"\n',
    ]
    parts += [
        f'[access.a{number}]\nlink = "gateway"\ninterface = {number}\nmedia = "mgw"\n'
        f'endpoint = "a{number}/{{n}}@mgw"\ndefault_number = "20794600{number:02}"\n'
        for number in range(16)
    ]
    for route in range(routes):
        prefixes = [f"+1202{number:05}" for number in range(route, routes * prefixes_each, routes)]
        parts.append(f'[route.r{route}]\ncalled = {prefixes}\nto = ["c"]\n')
    return "".join(parts)


def screened(config: str, directory: Path, entries: int) -> str:
    """Gives the agreement of a relay a do-not-originate file, which lists none of the callers."""
    path = directory / f"{entries}.csv"
    path.write_text("".join(f"0400{number * 7:07}\n" for number in range(entries)))
    return (
        config.replace("[trunk.home]", '[trunk.home]\nagreement = "screen"')
        + f'[agreement.screen]\nboundary = "national"\ndo_not_originate.file = "{path}"\n'
    )


def relay(transport: str, ports: tuple[int, int], *, both_asps: bool = False) -> str:
    """An international relay that changes no label, so that a forwarder or an STP can stand in.

    Through a forwarder, one far end must send ASP Up to the other. To an STP, both do.
    """
    home = 'role = "sg"\nrouting_context = 1' if both_asps else ""
    abroad = 'role = "sg"' + ("\nrouting_context = 2" if both_asps else "")
    trunks = "".join(
        f'[trunk.{name}]\nlinks = "{name}"\nlocal_point_code = {local}\n'
        f"remote_point_code = {remote}\n{more}\n"
        for name, local, remote, more in [
            ("home", 2, 1, ""),
            ("abroad", 1, 2, 'agreement = "overseas"'),
        ]
    )
    return (
        HOME
        + link("home", "m3ua", transport, ports[0], home)
        + link("abroad", "m3ua", transport, ports[1], abroad)
        + trunks
        + '[agreement.overseas]\nboundary = "international"\n'
        + '[relay.r]\nbetween = ["home", "abroad"]\ncics = "1-480"\n'
    )


def osmo_stp(ports: tuple[int, int], source_ports: tuple[int, int]) -> str:
    """Routes between point codes 1 and 2, whose ASPs it knows by their source ports."""
    lines = ["log stderr", " logging level set-all error", "line vty", " no login"]
    lines += [" bind 127.0.0.1", "cs7 instance 0", " point-code format 14"]
    for code, port, source in zip((1, 2), ports, source_ports, strict=True):
        lines += [f" asp asp{code} {source} {port} m3ua", "  remote-ip 127.0.0.1"]
        lines += [f" as as{code} m3ua", f"  asp asp{code}", f"  routing-key {code} {code}"]
        lines += [" route-table system", f"  update route {code} 16383 linkset as{code}"]
        lines += [f" listen m3ua {port}", "  local-ip 127.0.0.1"]
    return "\n".join([*lines, ""])
