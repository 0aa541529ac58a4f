"""Expected values for src/numeric. Run: python tests/oracles/numeric.py"""

import numpy as np
import pywt
from cases import draw, write
from scipy import interpolate, signal
from statsmodels.regression.linear_model import yule_walker


def interpolation(rng):
    for points in [2, 3, 4, 5, 12, 30, 7]:
        x = np.cumsum(rng.integers(1, 5, points)) / 2
        # One decimal gives flat stretches, where the shape-preserving rules branch.
        y = np.round(rng.normal(0.8, 0.12, points), 1 if points == 30 else 4)
        at = np.arange(x[0], x[-1] + 0.1, 0.25)
        spline = interpolate.CubicSpline(x, y)
        makima = interpolate.Akima1DInterpolator(x, y, method="makima")
        yield {
            "x": x,
            "y": y,
            "at": at,
            "nearest": interpolate.interp1d(x, y, kind="nearest")(at),
            "linear": np.interp(at, x, y),
            "pchip": interpolate.PchipInterpolator(x, y)(at),
            "spline": spline(at),
            "spline_slope": spline(at, 1),
            "spline_4_hz": spline(np.arange(x[0], x[-1], 0.25)),
            "makima": makima(at) if points > 2 else np.interp(at, x, y),
        }


def welch(rng):
    for samples, segment, taper in [
        (700, 256, "hann"),
        (480, 240, "hamming"),
        (200, 75, "none"),
        (100, 128, "hann"),
    ]:
        values = draw(rng.normal(3, 2, samples))
        window = "boxcar" if taper == "none" else taper
        _, density = signal.welch(values, 4.0, window, min(segment, samples), nfft=segment)
        yield {"signal": values, "rate": 4, "segment": segment, "taper": taper, "density": density}


def wavelet(rng):
    for samples in [3, 64, 101]:
        values = draw(rng.normal(0, 1, samples))
        case, rest = {"signal": values}, values
        for level in [1, 2, 3]:
            rest, case[f"detail_{level}"] = pywt.dwt(rest, "db4", mode="symmetric")
        yield case | {"approximation": rest}


def lomb(rng):
    for samples in [12, 75]:
        t = draw(100 + np.cumsum(rng.uniform(0.5, 1.6, samples)))
        y = draw(rng.normal(0, 1, samples))
        power = signal.lombscargle(t, y, 2 * np.pi * 0.004 * np.arange(1, 101))
        yield {"t": t, "y": y, "step": 0.004, "power": power}


def autoregression(rng):
    for order in [1, 40]:
        values = draw(signal.lfilter([1], [1, -1.2, 0.6], rng.normal(0, 1, 300)))
        weights, deviation = yule_walker(
            values, order, method="mle", demean=False, result_object=False
        )
        yield {"signal": values, "filter": [1, *-weights], "variance": deviation**2}


def filters(rng):
    for kind, order, edges, rate in [
        ("lowpass", 2, [15], 256),
        ("lowpass", 3, [40], 360),
        ("highpass", 4, [0.04], 4),
        ("highpass", 3, [5], 250),
        ("bandpass", 2, [0.5, 8], 256),
        ("bandpass", 3, [5, 150], 360),
        ("notch", 2, [50], 250),
    ]:
        values = draw(rng.normal(2, 1, 120))
        if kind == "notch":
            sections = signal.tf2sos(*signal.iirnotch(edges[0], 30, rate))
        else:
            sections = signal.butter(order, np.squeeze(edges), kind, fs=rate, output="sos")
        case = {"kind": kind, "order": order, "edges": edges, "rate": rate, "signal": values}
        yield case | {"filtered": signal.sosfiltfilt(sections, values)}


if __name__ == "__main__":
    write("interpolate", ["scipy"], interpolation(np.random.default_rng(1)))
    write("welch", ["scipy"], welch(np.random.default_rng(2)))
    write("wavelet", ["PyWavelets"], wavelet(np.random.default_rng(3)))
    write("lomb", ["scipy"], lomb(np.random.default_rng(4)))
    write("yule_walker", ["statsmodels"], autoregression(np.random.default_rng(5)))
    write("filter", ["scipy"], filters(np.random.default_rng(6)))
