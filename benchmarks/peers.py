"""The scripts that otsu replaces: python peers.py NAME OUT_DIR FILE...

Each reads and writes with OpenCV, and imports only what it needs.
"""

import os
import sys

import cv2
import numpy as np


def doxa(algorithm: str, grey: np.ndarray, **parameters: float) -> np.ndarray:
    """One of doxapy's algorithms, as 0 and 255."""
    import doxapy

    result = np.empty_like(grey)
    method = doxapy.Binarization(getattr(doxapy.Binarization.Algorithms, algorithm))
    method.initialize(grey)
    method.to_binary(result, parameters)
    return result


def rank_otsu(grey: np.ndarray) -> np.ndarray:
    from skimage.filters import rank

    return (grey > rank.otsu(grey, np.ones((49, 49), np.uint8))) * np.uint8(255)


PEERS = {
    "opencv-otsu": lambda grey: cv2.threshold(grey, 0, 255, cv2.THRESH_OTSU)[1],
    "doxapy-niblack": lambda grey: doxa("NIBLACK", grey, window=31, k=-0.8),
    "doxapy-isauvola": lambda grey: doxa("ISAUVOLA", grey),
    "skimage-rank-otsu": rank_otsu,
}

if __name__ == "__main__":
    name, folder, *files = sys.argv[1:]
    os.makedirs(folder, exist_ok=True)
    for file in files:
        target = os.path.join(folder, os.path.splitext(os.path.basename(file))[0] + ".png")
        result = PEERS[name](cv2.imread(file, cv2.IMREAD_GRAYSCALE))
        cv2.imwrite(target, result, [cv2.IMWRITE_PNG_BILEVEL, 1])
