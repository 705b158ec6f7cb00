"""Loads the C module, or names the system package that it lacks."""

__all__ = ["core"]

_DEBIAN_PACKAGES = {
    "libblas": "libopenblas-dev",
    "libcjson": "libcjson-dev",
    "libfftw3": "libfftw3-dev",
    "libgomp": "libgomp1",
    "libhdf5": "libhdf5-dev",
    "liblapack": "liblapacke-dev",
    "libomp": "libomp-dev",
    "libopenblas": "libopenblas-dev",
    "libyaml": "libyaml-dev",
    "libz.": "zlib1g-dev",
}

try:
    import quarkshift._core as core
except ImportError as _error:
    for _library, _package in _DEBIAN_PACKAGES.items():
        if str(_error).startswith(_library):
            raise ImportError(
                f"quarkshift lacks a system library ({_error}); "
                f"on Debian or Ubuntu, install {_package}"
            ) from None
    raise
