"""A sheet or a book as a camera or a scanner sees it, with its truths."""

import cv2
import numpy as np

from otsu_cli.core.arrays import Array
from otsu_cli.core.transform import corners_of
from otsu_cli.geometry.scene import VIEW
from training.pages.dice import Dice, blurred, step
from training.sheet import subjects
from training.sheet.pages import Layout, Stock, any_colour, flat, paint, part_of
from training.sheet.subjects import BORDER, Subject, shaded

SIZE = VIEW[0] * 3 // 2, VIEW[1] * 3 // 2
"""Scenes are drawn larger than the view, so that their edges are smooth."""
SHAPE = SIZE[::-1]
SETTINGS = {"photo": 58.0, "scan": 16, "bare": 26}
"""On a desk; on a scanner's glass; with nothing around it."""
STRIP, SPREAD = 0.45, 0.62
"""A page with less than this share of the facing page's area is a strip; with more, a half."""
GRID = 8
"""The pixels between the places for which the camera is worked out."""


def scene(dice: Dice, stock: Stock) -> tuple[Array, Array]:
    """A view in RGB, and at half its size the planes of the sheet, the fingers and the gutter."""
    setting, is_book = dice.weighted(SETTINGS), dice.chance(0.36)
    subject = (subjects.book if is_book else subjects.sheet)(dice, stock, setting == "bare")
    while True:
        places = _camera(dice, subject, setting, one_page=is_book and dice.chance(0.36))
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
        ground = _desk(dice, stock) if setting == "photo" else _lid(dice)
        ground = _with_shadow_of(dice, solid, ground)
        paint(ground, solid, cv2.convertScaleAbs(rgb, alpha=dice.pick([1, 1, 0.92, 0.8])))
        rgb = ground
        for _ in range(dice.pick([0, 0, 0, 0, 0, 1, 1, 2]) * (setting == "photo" or is_book)):
            fingers |= _hand(dice, rgb, paper)
        if setting == "photo" and dice.chance(0.2):
            _pen(dice, rgb)
    elif shown > STRIP or not is_book:
        paper[:] = 255
    rgb = cv2.resize(rgb, VIEW, interpolation=cv2.INTER_AREA)
    if dice.chance({"photo": 0.95, "scan": 0.25, "bare": 0.45}[setting]):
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
    elif not across and dice.chance(0.45 if is_photo else 0.7):  # It nearly fills the frame.
        frame = extent * dice.generator.uniform(0.93, 1.2, 2)
    else:
        frame = np.array([dice.pick([0.75, 0.75, 0.75, 0.56, 0.67, 0.95]), 1])
        frame *= (extent / frame).max() * (0.9 + dice.scale(0.1, 1.1))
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


def _surface(dice: Dice, stock: Stock) -> Array:
    kind = dice.weighted({"desk": 66, "photo": 8, "plain": 14, "pattern": 12})
    if kind in ("desk", "photo"):
        image = dice.pick(stock.desks if kind == "desk" else stock.photos)
        image = part_of(dice, cv2.transpose(image) if dice.chance(0.5) else image, SHAPE)
        image = cv2.cvtColor(image, cv2.COLOR_RGB2BGR) if dice.chance(0.15) else image
        return cv2.convertScaleAbs(image, alpha=dice.pick([1, 1, 1, 0.8, 0.55, 0.25]))
    colour = dice.pick([any_colour(dice), dice.between(170, 245) + dice.colour(-10, 10)])
    ground = flat(SHAPE, colour)
    if kind == "pattern":  # Tiles, planks, stripes or checks.
        pitch = dice.scale(8, 150)
        width, other = pitch * dice.pick([0.03, 0.08, 0.5]), any_colour(dice)
        for _ in range(dice.whole(1, 2)):
            lines = dice.slope(SHAPE) % pitch < max(width, 1.5)
            paint(ground, lines * np.uint8(dice.whole(80, 255)), other)
    grain = dice.clouds(SHAPE, dice.scale(2, 80)) * dice.scale(0.005, 0.12)
    return shaded(ground, 1 + grain)


def _desk(dice: Dice, stock: Stock) -> Array:
    """A surface, perhaps with its edge, a mat, or other papers on it."""
    desk = _surface(dice, stock)
    for _ in range(dice.pick([0, 0, 0, 1, 1, 2])):
        cover, middle = np.zeros(SHAPE, np.uint8), dice.generator.uniform(0, 1, 2) * SIZE
        size = dice.generator.uniform(60, 420, 2)
        if dice.chance(0.3):
            thing, size = Layout.pick(dice, stock).page(SHAPE), size.clip(0, 200)
            axis = dice.whole(0, 1)
            middle[axis] = dice.pick([-20, SIZE[axis] + 20])
        else:
            thing = _surface(dice, stock)
        box = cv2.boxPoints(
            (middle.tolist(), size.tolist(), dice.pick([8, 90]) * dice.between(-1, 1))
        )
        cv2.fillConvexPoly(cover, box.astype(np.int32), (255,), cv2.LINE_AA)
        paint(desk, cover, thing)
    return desk


def _lid(dice: Dice) -> Array:
    """A scanner's lid, black or pale, and the bars where it does not close."""
    grey = dice.pick([dice.between(0, 45), dice.between(0, 200), dice.between(200, 255)])
    lid = flat(SHAPE, grey + dice.colour(-4, 4))
    for _ in range(dice.pick([0, 1, 2])):
        np.rot90(lid, dice.whole(0, 3))[: int(dice.scale(2, 35))] = dice.whole(0, 50)
    return shaded(lid, 1 + dice.clouds(SHAPE, dice.scale(3, 200)) * dice.pick([0, 0.01, 0.06]))


def _with_shadow_of(dice: Dice, thing: Array, ground: Array) -> Array:
    reach = dice.scale(1, 9)
    move = np.column_stack([np.eye(2), dice.generator.normal(0, reach / 2, 2)])
    moved = cv2.warpAffine(thing, move, SIZE, borderMode=cv2.BORDER_REPLICATE)
    shadow = cv2.blur(moved, (2 * int(reach) + 1,) * 2)
    return shaded(ground, 1 - shadow * np.float32(dice.between(0.08, 0.65) / 255))


def _hand(dice: Dice, rgb: Array, paper: Array) -> Array:
    """Draw a thumb or some fingers over the paper's edge, and give their mask."""
    edge = np.vstack(cv2.findContours(paper // 128, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_NONE)[0])
    place, mask = edge[dice.whole(0, len(edge) - 1), 0], np.zeros_like(paper)
    out = place - edge[:, 0].mean(axis=0) + dice.generator.normal(0, 40, 2)
    out /= np.hypot(*out)
    width, side = dice.whole(11, 34), np.array([-out[1], out[0]])
    for number in range(dice.pick([1, 1, 1, 2, 4])):
        base = place + side * width * 1.1 * number
        ends = base - out * width * dice.between(0, 1.4), base + out * width * 3
        _stroke(mask, *ends, [255], width)
    ends = place + (out * 3 + side) * width, place + out * 400
    _stroke(mask, *ends, [255], 3 * width)
    skin = np.array([1, dice.between(0.66, 0.82), dice.between(0.52, 0.68)]) * dice.between(90, 250)
    round_off = cv2.blur(mask, (width, width)) * np.float32(0.6 / 255) + 0.4
    rgb[:] = _with_shadow_of(dice, mask, rgb)
    paint(rgb, mask, shaded(flat(SHAPE, skin), round_off + dice.noise(SHAPE, 9) * 0.04))
    return mask


def _pen(dice: Dice, rgb: Array) -> None:
    start = dice.generator.uniform(0, 1, 2) * SIZE
    end = start + dice.generator.normal(0, 70, 2)
    _stroke(rgb, start, end, any_colour(dice).tolist(), dice.whole(3, 9))


def _stroke(image: Array, start: Array, end: Array, colour: list[float], width: int) -> None:
    cv2.polylines(image, [np.array([start, end], np.int32)], False, colour, width, cv2.LINE_AA)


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
