"""Self-signed certificates that suit both TLS on loopback and OPC UA."""

import ipaddress
from pathlib import Path
from typing import NamedTuple

from asyncua.crypto import cert_gen
from cryptography import x509
from cryptography.hazmat.primitives.serialization import Encoding
from cryptography.x509.oid import ExtendedKeyUsageOID


class Identity(NamedTuple):
    certificate: Path
    key: Path


def make_identity(folder, name, address="127.0.0.1"):
    key = cert_gen.generate_private_key()
    names = [
        x509.UniformResourceIdentifier(f"urn:{name}"),
        x509.IPAddress(ipaddress.ip_address(address)),
    ]
    uses = [ExtendedKeyUsageOID.CLIENT_AUTH, ExtendedKeyUsageOID.SERVER_AUTH]
    certificate = cert_gen.generate_self_signed_app_certificate(key, name, {}, names, uses)
    identity = Identity(folder / f"{name}.pem", folder / f"{name}-key.pem")
    identity.certificate.write_bytes(certificate.public_bytes(Encoding.PEM))
    identity.key.write_bytes(cert_gen.dump_private_key_as_pem(key))
    return identity
