"""Frames as a looping GIF."""

import io
from collections.abc import Sequence

import numpy as np
from PIL import Image, ImageChops

# These times are in milliseconds. The ends stay long enough to be read.
_FRAME, _END = 160, 900
_MARGIN = 12


def to_gif(images: Sequence[Image.Image]) -> bytes:
    """Lay the images on each other by their top left corners, and crop them alike."""
    boxes = np.array([ImageChops.invert(image).getbbox() for image in images])
    left, top = (boxes.min(axis=0)[:2] - _MARGIN).tolist()
    right, bottom = (boxes.max(axis=0)[2:] + _MARGIN).tolist()
    frames = []
    for image in images:
        frame = Image.new("RGB", (right - left, bottom - top), "white")
        frame.paste(image, (-left, -top))
        frames.append(frame)
    palette = _palette(frames)
    frames = [_dithered(frame, palette) for frame in frames]
    file, times = io.BytesIO(), [_FRAME] * len(frames)
    times[0] = times[-1] = _END
    frames[0].save(
        file,
        "GIF",
        save_all=True,
        append_images=frames[1:],
        duration=times if len(times) > 1 else _END,
        loop=0,
    )
    return file.getvalue()


def _palette(frames: Sequence[Image.Image]) -> Image.Image:
    """Choose one palette for all frames, so that nothing flickers."""
    # Maximum coverage keeps the rare colours of a colour bar.
    pixels = np.vstack([np.asarray(frame)[k % 5 :: 5, ::5] for k, frame in enumerate(frames)])
    palette = Image.fromarray(pixels).quantize(255, Image.Quantize.MAXCOVERAGE)
    palette.putpalette([255, 255, 255, *(palette.getpalette() or [])[: 3 * 255]])
    return palette


def _dithered(frame: Image.Image, palette: Image.Image) -> Image.Image:
    """Dither a frame, but keep the paper pure white, which Pillow would only come near."""
    indexed = frame.quantize(palette=palette)
    indexed.paste(0, mask=Image.fromarray((np.asarray(frame) == 255).all(axis=-1)))
    return indexed
