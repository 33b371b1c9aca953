"""The benchmark's workloads as a user of baseband and baseband-tasks would write them.

Usage: workloads.py NAME FILE SAMPLE_RATE_HZ. Prints the samples used and their mean power, as JSON.
"""
import json
import sys

import astropy.units as u
import numpy as np
from astropy.utils import iers
from baseband import vdif

iers.conf.auto_download = False

name, path, rate = sys.argv[1:]
stream = vdif.open(path, "rs", sample_rate=float(rate) * u.Hz)


def decode():
    rows = 2**20 // int(np.prod(stream.sample_shape))
    out = np.empty((rows,) + stream.sample_shape, stream.dtype)
    powers = []
    while stream.tell() < stream.shape[0]:
        block = stream.read(out=out[: stream.shape[0] - stream.tell()])
        powers.append(np.mean(np.abs(block.ravel()[::257]) ** 2))
    return stream.tell(), np.mean(powers)


def spectra():
    from baseband_tasks.channelize import Channelize
    from baseband_tasks.functions import Square
    from baseband_tasks.integration import Integrate

    result = Integrate(Square(Channelize(stream, 2048, samples_per_frame=625)), 10 * u.ms).read()
    return len(result) * 0.01 * float(rate), result.mean(dtype="f8") / 2048


def chime_fold():
    from baseband_tasks.base import SetAttribute
    from baseband_tasks.dispersion import Dedisperse
    from baseband_tasks.functions import Power
    from baseband_tasks.integration import Fold

    frequency = (800 - 0.390625 * np.arange(1024)) * u.MHz
    labelled = SetAttribute(stream, frequency=frequency, sideband=-1, polarization=[["X"], ["Y"]])
    power = Power(Dedisperse(labelled, 26.76, reference_frequency=frequency))
    spin = u.cycle / (0.7145 * u.s)
    sums = Fold(power, 256, lambda time: ((time - stream.start_time) * spin).to(u.cycle), average=False).read()
    data, count = sums["data"][:, :, :2], sums["count"][:, :, :2]
    return count[0, :, 0, 0].sum(), data.sum(dtype="f8") / count.sum()


samples, power = {"decode": decode, "spectra": spectra, "chime-fold": chime_fold}[name]()
print(json.dumps({"samples": float(samples), "power": float(power)}))
