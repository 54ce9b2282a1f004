"""The methods as their definitions read: slow, pixel by pixel, and in exact fractions."""

import math
from collections import Counter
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


def without_empty_class(threshold, values):
    return min(max(threshold, min(values)), max(values) - 1)


def mean_grey(values):
    return math.floor(mean(values))


def percentile(values, percent=50):
    def miss(threshold):
        return abs(Fraction(100 * len(classes(values, threshold)[0]), len(values)) - percent)

    return min(candidates(values), key=miss)


def moments(values):
    """Tsai's own way: the two greys are the roots of a quadratic."""
    m1, m2, m3 = (mean([v**power for v in values]) for power in (1, 2, 3))
    c0, c1 = (m1 * m3 - m2 * m2) / (m2 - m1 * m1), (m1 * m2 - m3) / (m2 - m1 * m1)
    z0, z1 = ((-c1 + sign * math.sqrt(c1 * c1 - 4 * c0)) / 2 for sign in (-1, 1))
    wanted = round((z1 - m1) / (z1 - z0) * len(values), 9)
    return without_empty_class(sorted(values)[math.ceil(wanted) - 1], values)


def huang(values):
    def fuzziness(part):
        middle, span = mean(part), max(values) - min(values)
        memberships = [1 / (1 + abs(value - middle) / span) for value in part]
        return -sum(u * math.log(u) + (1 - u) * math.log(1 - u) for u in memberships if u < 1)

    return min(candidates(values), key=lambda t: round(sum(map(fuzziness, classes(values, t))), 10))


def shanbhag(values):
    def information(part):
        farther = [sum(other < value for other in part) for value in part]
        return -sum(math.log(1 - n / len(part) / 2) for n in farther) / len(part)

    def imbalance(threshold):
        dark, light = classes(values, threshold)
        return round(abs(information(dark) - information([-v for v in light])), 10)

    return min(candidates(values), key=imbalance)


def renyi_blend(values):
    """Before it is rounded down."""

    def best(order):
        def entropy(part):
            return math.log(sum((part.count(v) / len(part)) ** order for v in set(part)))

        def total(threshold):
            return round(sum(map(entropy, classes(values, threshold))) / (1 - order), 10)

        return max(candidates(values), key=total)

    t1, t2, t3 = sorted([best(0.5), kapur(values), best(2)])
    weights = {(True, False): (0, 1, 3), (False, True): (3, 1, 0)}
    b1, b2, b3 = weights.get((t2 - t1 <= 5, t3 - t2 <= 5), (1, 2, 1))
    p1, p3 = (Fraction(len(classes(values, t)[0]), len(values)) for t in (t1, t3))
    return t1 * p1 + t3 * (1 - p3) + (p3 - p1) * (b1 * t1 + b2 * t2 + b3 * t3) / 4


def imagej(values):
    counts = Counter(values)
    (peak, most), (_, second) = counts.most_common(2)
    if most > 2 * second:
        counts[peak] = 3 * second // 2
    inner = [value for value in counts.elements() if 0 < value < 255]
    if len(set(inner)) < 2:
        return without_empty_class(128, values)
    for t in range(min(inner), max(inner)):
        midpoint = sum(map(mean, classes(inner, t))) / 2
        if t + 2 > midpoint or t + 2 >= max(inner):
            return without_empty_class(math.floor(midpoint + Fraction(1, 2)), values)


def two_peaks(values, low, high):
    """The smoothed histogram from `low` to `high`, and the levels of its two peaks, if ever."""
    smooth = np.bincount(values, minlength=256)[low : high + 1].astype(float)
    for _ in range(10_001):
        peaks = np.flatnonzero((smooth[1:-1] > smooth[:-2]) & (smooth[1:-1] > smooth[2:]))
        if len(peaks) == 2:
            return smooth, low + 1 + peaks
        padded = np.concatenate([[0], smooth, [0]])
        smooth = (padded[:-2] + padded[1:-1] + padded[2:]) / 3
    return None, None


def intermodes(values):
    _, peaks = two_peaks(values, min(values), max(values))
    return otsu(values) if peaks is None else sum(peaks) // 2


def minimum(values):
    y, _ = two_peaks(values, 0, 255)
    if y is None:
        return otsu(values)
    return without_empty_class(
        next(t for t in range(1, 255) if y[t - 1] > y[t] <= y[t + 1]), values
    )


def ght(values, nu, tau, kappa, omega):
    def fit(part, expected):
        n, d, prior = len(part), scatter(part), nu * len(part) / len(values)
        v = (prior * tau**2 + d) / (prior + n)
        return -d / v - n * math.log(v) + 2 * (n + kappa * expected) * math.log(n)

    def score(threshold):
        return round(sum(map(fit, classes(values, threshold), (omega, 1 - omega))), 7)

    return max(candidates(values), key=score)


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
