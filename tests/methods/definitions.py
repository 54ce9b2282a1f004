"""The methods as their definitions read: slow, pixel by pixel, and in exact fractions."""

import math
from fractions import Fraction
from itertools import combinations, pairwise

import numpy as np


def mean(values):
    return Fraction(sum(values), len(values))


def scatter(values):
    middle = mean(values)
    return sum((value - middle) ** 2 for value in values)


def classes(values, threshold):
    return [v for v in values if v <= threshold], [v for v in values if v > threshold]


def candidates(values):
    return sorted(set(values))[:-1]


def otsu(values):
    def between(threshold):
        dark, light = classes(values, threshold)
        return len(dark) * len(light) * (mean(dark) - mean(light)) ** 2

    return max(candidates(values), key=between)


def k_means(values, count):
    def within(cuts):
        bounds = pairwise([-1, *cuts, max(values)])
        return sum(scatter([v for v in values if low < v <= high]) for low, high in bounds)

    cuts = candidates(values)
    return list(min(combinations(cuts, min(count - 1, len(cuts))), key=within))


def ridler(values):
    threshold = math.floor(mean(values))
    while (moved := math.floor(sum(map(mean, classes(values, threshold))) / 2)) != threshold:
        threshold = moved
    return threshold


def triclass(values, tolerance=1):
    threshold = otsu(values)
    while True:
        low, high = map(mean, classes(values, threshold))
        values = [v for v in values if low <= v <= high]
        if len(set(values)) < 2:
            return threshold
        before, threshold = threshold, otsu(values)
        if abs(threshold - before) < tolerance:
            return threshold


def kittler(values):
    def error(threshold):
        parts = [(len(p) / len(values), scatter(p) / len(p)) for p in classes(values, threshold)]
        return round(sum(w * math.log(math.sqrt(v)) - w * math.log(w) for w, v in parts), 10)

    usable = [t for t in candidates(values) if all(map(scatter, classes(values, t)))]
    return min(usable, key=error) if usable else otsu(values)


def kapur(values):
    def entropy(part):
        shares = [part.count(value) / len(part) for value in set(part)]
        return -sum(share * math.log(share) for share in shares)

    return max(candidates(values), key=lambda t: round(sum(map(entropy, classes(values, t))), 10))


def windows(grey, width, height):
    padded = np.pad(grey, ((height // 2,) * 2, (width // 2,) * 2), mode="reflect")
    return np.lib.stride_tricks.sliding_window_view(padded, (height, width))


def otsu2d(grey, side=3):
    means = np.rint(windows(grey, side, side).mean(axis=(2, 3))).astype(int)
    pairs = list(zip(grey.ravel().tolist(), means.ravel().tolist(), strict=True))
    total_i, total_j = (mean(each) for each in zip(*pairs, strict=True))

    def trace(corner):
        inside = [(i, j) for i, j in pairs if i <= corner[0] and j <= corner[1]]
        share = Fraction(len(inside), len(pairs))
        if not 0 < share < 1:
            return -1
        mass_i, mass_j = (Fraction(sum(each), len(pairs)) for each in zip(*inside, strict=True))
        top = (total_i * share - mass_i) ** 2 + (total_j * share - mass_j) ** 2
        return top / (share * (1 - share))

    s, t = max(np.ndindex(int(grey.max()) + 1, int(grey.max()) + 1), key=trace)
    return [s, t], ~((grey <= s) & (means <= t))


def window_threshold(window, pick=otsu):
    values = window.ravel().tolist()
    return pick(values) if len(set(values)) > 1 else 127.5


def sliding(grey, width, height, pick=otsu):
    view = windows(grey, width, height)
    thresholds = [window_threshold(view[place], pick) for place in np.ndindex(grey.shape)]
    return np.reshape(thresholds, grey.shape)


def tiled(grey, width, height):
    thresholds = np.zeros(grey.shape)
    for top in range(0, grey.shape[0], height):
        for left in range(0, grey.shape[1], width):
            tile = np.s_[top : top + height, left : left + width]
            thresholds[tile] = window_threshold(grey[tile])
    return thresholds
