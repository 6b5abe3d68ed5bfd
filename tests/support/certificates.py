import trustme
from cryptography.hazmat.primitives import serialization

from tests.support.markets import write


def certificates(folder):
    """A new CA, and a certificate for loopback: the paths of the CA's, the certificate, its key, and those two."""
    authority = trustme.CA()
    issued = authority.issue_cert("127.0.0.1", "localhost")
    key = serialization.load_pem_private_key(issued.private_key_pem.bytes(), None)
    key = key.private_bytes(serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    cert = issued.cert_chain_pems[0].bytes()
    folder.mkdir(exist_ok=True)
    contents = {"ca": authority.cert_pem.bytes(), "cert": cert, "key": key, "both": key + cert}
    return [write(folder, f"{name}.pem", content) for name, content in contents.items()]
