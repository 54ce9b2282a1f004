"""A sheet or a book as a camera or a scanner sees it, with its truths."""

import cv2
import numpy as np

from otsu_cli.core.arrays import Array
from otsu_cli.core.transform import corners_of
from otsu_cli.geometry.scene import VIEW
from training.pages.dice import Dice, blurred, step
from training.sheet import subjects, surroundings
from training.sheet.pages import Stock, paint
from training.sheet.subjects import BORDER, Subject, shaded
from training.sheet.surroundings import SIZE

SETTINGS = {"photo": 54.0, "scan": 12, "stand": 9, "bare": 25}
"""On a desk; on a scanner's glass; on a copy stand; with nothing around it."""
WHITE_ON_WHITE = 0.25
"""The share of the photos whose desk has the paper's colour."""
STRIP, SPREAD = 0.45, 0.62
"""A page with less than this share of the facing page's area is a strip; with more, a half."""
GRID = 8
"""The pixels between the places for which the camera is worked out."""


def scene(dice: Dice, stock: Stock) -> tuple[Array, Array]:
    """A view in RGB, and at half its size the planes of the sheet, the fingers and the gutter."""
    setting = dice.weighted(SETTINGS)
    is_book = dice.chance(0.7 if setting == "stand" else 0.34)
    subject = (subjects.book if is_book else subjects.sheet)(dice, stock, setting == "bare")
    while True:
        places = _camera(
            dice, subject, setting, is_book and setting != "stand" and dice.chance(0.36)
        )
        labels = cv2.remap(subject.labels, *places, cv2.INTER_LINEAR)
        solid, left, right, gutter = cv2.split(labels)
        less, more = sorted([left, right], key=cv2.countNonZero)
        shown = cv2.countNonZero(less) / (cv2.countNonZero(more) + 1)
        if more.mean() > 12 and not STRIP < shown < SPREAD:
            break
    paper, gutter = (cv2.add(left, right), gutter) if shown > STRIP else (more, gutter * 0)
    rgb = cv2.remap(subject.rgb, *places, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
    fingers: Array = np.zeros_like(paper)
    if setting != "bare":
        is_pale = setting == "photo" and dice.chance(WHITE_ON_WHITE)
        if is_pale:
            ground = surroundings.cloth(dice, np.percentile(subject.rgb[::8, ::8], 75, axis=(0, 1)))
        elif setting == "stand":
            ground = surroundings.stand(dice, stock, solid, gutter)
        else:
            ground = (
                surroundings.desk(dice, stock) if setting == "photo" else surroundings.lid(dice)
            )
        ground = surroundings.with_shadow_of(dice, solid, ground, 0.25 if is_pale else 0.65)
        paint(
            ground,
            solid,
            cv2.convertScaleAbs(rgb, alpha=dice.pick([1, 1, 0.92, 0.8 + is_pale / 5])),
        )
        rgb = ground
        for _ in range(dice.pick([0, 0, 0, 0, 0, 1, 1, 2]) * (setting == "photo" or is_book)):
            fingers |= dice.pick([surroundings.hand] * 2 + [surroundings.clip])(dice, rgb, paper)
        if setting == "photo" and dice.chance(0.2):
            surroundings.pen(dice, rgb)
    elif shown > STRIP or not is_book:
        paper[:] = 255
    rgb = cv2.resize(rgb, VIEW, interpolation=cv2.INTER_AREA)
    if dice.chance({"photo": 0.95, "scan": 0.25, "stand": 0.15, "bare": 0.45}[setting]):
        rgb = _lit(dice, rgb)
    truth = cv2.merge([paper, np.minimum(fingers, cv2.dilate(paper, np.ones((9, 9)))), gutter])
    return rgb, cv2.resize(truth, (VIEW[0] // 2, VIEW[1] // 2), interpolation=cv2.INTER_AREA)


def _camera(dice: Dice, subject: Subject, setting: str, one_page: bool) -> tuple[Array, Array]:
    """For each pixel of the scene, its place on the subject."""
    half = np.array(subject.rgb.shape[1::-1]) / 2 - BORDER
    unit, is_photo = half.max(), setting == "photo"
    aimed = (2 * corners_of((1, 1)) - 1) * half / unit
    if one_page:
        aimed[[0, 3], 0] = -aimed[1, 0] * dice.pick([0.02, 0.1, 0.22]) * dice.between(0, 1.5)
    tilt = dice.generator.normal(0, dice.pick([0.02, 0.06, 0.14]), 2).clip(-0.3, 0.3) * is_photo
    turn = dice.between(-1, 1) * dice.pick([0.03, 0.08, 0.2, 0.7] if is_photo else [0, 0.01, 0.06])
    turn *= setting != "bare" or dice.chance(0.3)
    lying = bool(np.ptp(aimed[:, 0]) > np.ptp(aimed[:, 1]))
    across = dice.chance(0.17) and setting != "bare"
    turn += np.pi / 2 * (lying != across)
    cos, sin = np.cos(turn), np.sin(turn)
    view = np.array([[cos, -sin, 0], [sin, cos, 0], [*tilt, 1]])
    seen = cv2.perspectiveTransform(aimed[None], view)[0]
    low, extent = seen.min(axis=0), np.ptp(seen, axis=0)
    if setting == "bare":
        frame = extent * (dice.between(0.35, 0.95) if dice.chance(0.2) else 1)
    elif setting == "stand":
        frame = extent * dice.generator.uniform(1.08, 1.5, 2)
    elif not across and dice.chance(0.45 if is_photo else 0.7):  # It nearly fills the frame.
        frame = extent * dice.generator.uniform(*dice.pick([(0.93, 1.2)] * 2 + [(0.98, 1.04)]), 2)
    else:
        frame = np.array([dice.pick([0.75, 0.75, 0.75, 0.56, 0.67, 0.95]), 1])
        frame *= (extent / frame).max() * (0.9 + dice.scale(0.1, 1.3))
    slack = dice.generator.normal(0.5, 0.22, 2).clip(0, 1)
    if setting == "scan" and dice.chance(0.5):
        slack = slack.round()
    low = low - (frame - extent) * slack + frame * dice.generator.normal(0, 0.025, 2) * is_photo
    spans = [(np.arange(side // GRID) + 0.5) * GRID / side for side in SIZE]
    grid = np.dstack(np.meshgrid(*spans)) * frame + low
    # One more node on each side, as resizing does not extrapolate.
    grid = np.pad(grid, ((1, 1), (1, 1), (0, 0)), "reflect", reflect_type="odd")
    places = cv2.perspectiveTransform(grid, np.linalg.inv(view))
    if is_photo:
        x, y = np.moveaxis((places * unit / half).clip(-1.2, 1.2), 2, 0)
        camera = dice.generator.normal(0, 0.5, 2) + aimed.mean(axis=0)
        places -= subject.lift(x, y)[..., None] * (places.clip(-1.5, 1.5) - camera) * 0.7
    places = (places * unit + half + BORDER - 0.5).astype(np.float32)
    fine = [cv2.resize(plane, None, fx=GRID, fy=GRID) for plane in cv2.split(places)]
    return fine[0][GRID:-GRID, GRID:-GRID], fine[1][GRID:-GRID, GRID:-GRID]


def _lit(dice: Dice, rgb: Array) -> Array:
    """Uneven light, the shadows of a hand or a phone, glare, and a soft lens."""
    shape = rgb.shape[:2]
    light = 1 + dice.noise(shape, 200) * dice.between(0, 0.16)
    for _ in range(dice.pick([0, 0, 1, 1, 2])):
        distance = dice.slope(shape) + dice.noise(shape, dice.scale(25, 120)) * dice.pick(
            [0, 8, 40]
        )
        if dice.chance(0.5):
            distance = np.minimum(distance, dice.slope(shape))
        light *= 1 - step(distance, dice.scale(2, 60)) * dice.between(0.1, 0.65)
    rgb = shaded(rgb, light * dice.pick([1.1, 1, 0.9, 0.8, 0.7, dice.between(0.3, 0.7)]))
    if dice.chance(0.2):  # Lamps of two colours.
        mix = step(dice.slope(shape), dice.scale(30, 300))[..., None]
        tints = mix * dice.colour(0.55, 1.15) + (1 - mix) * dice.colour(0.75, 1.1)
        rgb = cv2.multiply(rgb, tints.astype(np.float32), dtype=cv2.CV_8U)
    if dice.chance(0.2):
        glare = (dice.noise(shape, dice.scale(30, 120)) - 0.8).clip(0, 1) * dice.between(40, 200)
        paint(rgb, glare, np.full(3, 255))
    return blurred(rgb, dice.pick([0, 0, 0, 0.5, 0.9]))


def varied(dice: Dice, rgb: Array, truth: Array) -> tuple[Array, Array]:
    """The same scene mirrored and in other colours, which costs far less than a new one."""
    if (flip := dice.whole(-1, 2)) < 2:
        rgb, truth = cv2.flip(rgb, flip), cv2.flip(truth, flip)
    if dice.chance(0.65):
        levels = np.linspace(0, 1, 256)[:, None] ** dice.scale(0.7, 1.5)
        levels = levels * dice.colour(dice.pick([0.95, 0.85, 0.65]), 1.05) * dice.between(0.8, 1.15)
        levels += (1 - levels) * dice.between(-0.1, 0.12)
        rgb = cv2.LUT(rgb, (255 * levels.clip(0, 1)).astype(np.uint8)[None])
    if dice.chance(0.22):
        grey = cv2.cvtColor(rgb, cv2.COLOR_RGB2GRAY)
        if dice.chance(0.15):  # As a fax or a microfilm has it.
            grey = cv2.convertScaleAbs(grey.clip(70), alpha=2, beta=-140)
        rgb = cv2.cvtColor(grey, cv2.COLOR_GRAY2RGB)
    return rgb, truth
