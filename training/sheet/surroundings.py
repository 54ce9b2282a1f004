"""What a sheet lies on, and what lies on the sheet."""

import cv2
import numpy as np

from otsu_cli.core.arrays import Array
from otsu_cli.geometry.scene import VIEW
from training.pages.dice import Dice, Shape, blurred
from training.sheet.pages import Layout, Stock, any_colour, flat, paint, part_of
from training.sheet.subjects import shaded

SIZE = VIEW[0] * 3 // 2, VIEW[1] * 3 // 2
"""Scenes are drawn larger than the view, so that their edges are smooth."""
SHAPE = SIZE[::-1]


def _surface(dice: Dice, stock: Stock) -> Array:
    kind = dice.weighted({"desk": 56, "photo": 7, "plain": 13, "pattern": 10, "wood": 14})
    if kind == "wood":
        return _wood(dice)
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


def _wood(dice: Dice) -> Array:
    """Veneer or boards, whose stripes may be as light as paper and as straight as its edge."""
    side = 2 * max(SHAPE) // 3
    stripes = dice.noise((side, side), dice.scale(1, 14), dice.scale(15, 90))
    stripes = np.tanh(stripes * dice.scale(0.5, 4)) + dice.noise((side, side), 1, 30) * 0.4
    angle = dice.pick([0, 90]) + dice.between(-1, 1) * dice.pick([3, 15, 45])
    turn = cv2.getRotationMatrix2D((side / 2, side / 2), angle, 2)
    turn[:, 2] += (np.array(SIZE) - side) / 2
    turned = cv2.warpAffine(stripes, turn, SIZE, borderMode=cv2.BORDER_REFLECT)
    colour = dice.between(110, 240) * (1 - np.array([0, 0.5, 1]) * dice.between(0.03, 0.6))
    return shaded(flat(SHAPE, colour), 1 + turned * dice.scale(0.03, 0.35))


def cloth(dice: Dice, paper: Array) -> Array:
    """A cloth, a table or crumpled paper, of nearly the sheet's own colour."""
    light = 1 + dice.noise(SHAPE, 120) * 0.02
    if dice.chance(0.7):
        facets, reach = np.zeros(SHAPE, np.uint8), dice.scale(15, 90)
        for _ in range(int(4000 / reach)):
            corners = dice.generator.uniform(0, 1, 2) * SIZE + dice.generator.normal(
                0, reach, (3, 2)
            )
            cv2.fillConvexPoly(facets, corners.astype(np.int32), (dice.whole(0, 255),))
        light *= 1 - blurred(facets, dice.scale(0.5, 4)) * np.float32(dice.between(0.03, 0.2) / 255)
    for _ in range(dice.whole(0, 4)):
        crease = dice.slope(SHAPE) + dice.noise(SHAPE, 90) * dice.pick([2, 12])
        light *= 1 + np.sign(crease) * np.exp(-abs(crease) / dice.scale(2, 30)) * dice.between(
            0, 0.1
        )
    return shaded(flat(SHAPE, paper * dice.between(0.92, 1.1) + dice.colour(-5, 5)), light)


def desk(dice: Dice, stock: Stock) -> Array:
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


def lid(dice: Dice) -> Array:
    """A scanner's lid, black or pale, and the bars where it does not close."""
    grey = dice.pick([dice.between(0, 45), dice.between(0, 200), dice.between(200, 255)])
    lid = flat(SHAPE, grey + dice.colour(-4, 4))
    for _ in range(dice.pick([0, 1, 2])):
        np.rot90(lid, dice.whole(0, 3))[: int(dice.scale(2, 35))] = dice.whole(0, 50)
    return shaded(lid, 1 + dice.clouds(SHAPE, dice.scale(3, 200)) * dice.pick([0, 0.01, 0.06]))


def stand(dice: Dice, stock: Stock, solid: Array, gutter: Array) -> Array:
    """A library's copy stand, with rulers, labels and charts beside what is `solid`."""
    grey = dice.pick([dice.between(110, 215), dice.between(110, 215), dice.between(10, 60), 255])
    ground = flat(SHAPE, grey + dice.colour(-4, 4) * (grey < 255))
    if gutter.any() and dice.chance(0.6):  # The gap between the halves of a cradle.
        left, top, width, height = cv2.boundingRect(gutter)
        across, middle = (ground, top + height // 2)
        if height > width:
            across, middle = ground.swapaxes(0, 1), left + width // 2
        across[max(middle - dice.whole(1, 5), 0) : middle + dice.whole(1, 5)] = dice.whole(0, 50)
    for turn in range(4):
        side, room = np.rot90(ground, turn), int(np.rot90(solid, turn).any(axis=1).argmax())
        room -= dice.whole(0, 10)
        while room > 5 and dice.chance(0.6):
            depth, kind = min(dice.whole(6, 24), room), dice.pick([_ruler, _label, _chart])
            length = int(side.shape[1] * dice.between(0.5, 1.5) * (0.35, 1)[kind is _ruler])
            start = dice.whole(0, max(side.shape[1] - length, 0))
            place = side[room - depth : room, start : start + length]
            place[:] = kind(dice, stock, place.shape)
            room -= dice.pick([0, depth + dice.whole(0, 8), depth + 1])
    return ground


def _ruler(dice: Dice, stock: Stock, shape: Shape) -> Array:
    ruler, pitch = _label(dice, stock, shape), dice.whole(5, 16)
    ruler[:, np.arange(shape[1]) % pitch > pitch // 2] = ruler.max(axis=(0, 1))
    ruler[: shape[0] // 2, ::pitch] = ruler[: shape[0] // 4, :: dice.whole(2, 3)] = dice.whole(
        0, 150
    )
    return ruler[:: dice.pick([1, -1])]


def _label(dice: Dice, stock: Stock, shape: Shape) -> Array:
    label = flat(shape, dice.between(205, 255) - dice.colour(0, dice.pick([5, 5, 70])))
    letters = dice.cut(dice.pick(stock.texts[dice.pick([6, 8, 11])]), shape)
    paint(label[1:-1], letters[1:-1], any_colour(dice) * 0.2)
    return label


def _chart(dice: Dice, stock: Stock, shape: Shape) -> Array:
    patches = dice.generator.uniform(0, 255, (dice.whole(1, 3), dice.whole(6, 18), 3))
    if dice.chance(0.5):
        patches[0] = np.linspace(0, 255, patches.shape[1])[:, None]
    return cv2.resize(patches.astype(np.uint8), shape[1::-1], interpolation=cv2.INTER_NEAREST)


def with_shadow_of(dice: Dice, thing: Array, ground: Array, deepest: float = 0.65) -> Array:
    reach = dice.scale(1, 9)
    move = np.column_stack([np.eye(2), dice.generator.normal(0, reach / 2, 2)])
    moved = cv2.warpAffine(thing, move, SIZE, borderMode=cv2.BORDER_REPLICATE)
    shadow = cv2.blur(moved, (2 * int(reach) + 1,) * 2)
    return shaded(ground, 1 - shadow * np.float32(dice.between(0.08, deepest) / 255))


def hand(dice: Dice, rgb: Array, paper: Array) -> Array:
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
    rgb[:] = with_shadow_of(dice, mask, rgb)
    paint(rgb, mask, shaded(flat(SHAPE, skin), round_off + dice.noise(SHAPE, 9) * 0.04))
    return mask


def clip(dice: Dice, rgb: Array, paper: Array) -> Array:
    """Draw a clip or a peg that holds the paper's edge, and give its mask."""
    edge = np.vstack(cv2.findContours(paper // 128, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_NONE)[0])
    place, mask = edge[dice.whole(0, len(edge) - 1), 0], np.zeros_like(paper)
    size = dice.generator.uniform(14, 44, 2).tolist()
    box = cv2.boxPoints((place.tolist(), size, dice.between(-15, 15)))
    cv2.fillConvexPoly(mask, box.astype(np.int32), (255,), cv2.LINE_AA)
    body = flat(SHAPE, any_colour(dice) * dice.pick([0.1, 0.2, 0.8]))
    for _ in range(dice.whole(0, 3)):
        start, end = place + dice.generator.normal(0, 12, (2, 2))
        _stroke(body, start, end, any_colour(dice).tolist(), dice.whole(1, 4))
    rgb[:] = with_shadow_of(dice, mask, rgb)
    paint(rgb, mask, body)
    return mask


def pen(dice: Dice, rgb: Array) -> None:
    start = dice.generator.uniform(0, 1, 2) * SIZE
    end = start + dice.generator.normal(0, 70, 2)
    _stroke(rgb, start, end, any_colour(dice).tolist(), dice.whole(3, 9))


def _stroke(image: Array, start: Array, end: Array, colour: list[float], width: int) -> None:
    cv2.polylines(image, [np.array([start, end], np.int32)], False, colour, width, cv2.LINE_AA)
