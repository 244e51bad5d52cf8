"""Frames as a looping GIF."""

import io
from collections.abc import Sequence

import numpy as np
from PIL import Image, ImageChops

# In milliseconds. The ends stay long enough to be read.
_FRAME, _END = 160, 900
_MARGIN = 12


def to_gif(images: Sequence[Image.Image]) -> bytes:
    """They are laid on each other by their top left corners, and cropped alike."""
    boxes = np.array([ImageChops.invert(image).getbbox() for image in images])
    left, top = (boxes.min(axis=0)[:2] - _MARGIN).tolist()
    right, bottom = (boxes.max(axis=0)[2:] + _MARGIN).tolist()
    frames = []
    for image in images:
        frame = Image.new("RGB", (right - left, bottom - top), "white")
        frame.paste(image, (-left, -top))
        frames.append(frame)
    palette = _palette(frames)
    frames = [frame.quantize(palette=palette) for frame in frames]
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
    """One for all, so that nothing flickers. This method spares a colour bar's rare colours."""
    pixels = np.vstack([np.asarray(frame)[k % 5 :: 5, ::5] for k, frame in enumerate(frames)])
    return Image.fromarray(pixels).quantize(256, Image.Quantize.MAXCOVERAGE)
