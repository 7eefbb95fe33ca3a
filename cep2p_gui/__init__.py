"""The desktop application. It has no public API; start it with `cep2p-gui`."""
