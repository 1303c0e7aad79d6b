"""Saves small fields as other programs do.

Needs Pillow, NumPy, pandas and PyPNG; run it in this folder.
"""

from pathlib import Path

import numpy as np
import pandas as pd
import png
from PIL import Image

GREYS = np.array(
    [255, 0, 170, 85, 221, 34, 136, 51, 204, 119, 187, 68, 153, 102, 238, 17], np.uint8
)


def save(states: int) -> None:
    """Write the field with so many states in every form."""
    y, x = np.mgrid[:5, :11]
    symbols = (x * x // 3 + 5 * y + x * y // 2) % states
    grey = Image.fromarray(GREYS[symbols])
    for mode in ["L", "LA", "RGB", "RGBA"]:
        grey.convert(mode).save(f"{states}-{mode.lower()}.png")
    grey.convert("RGB").quantize(states).save(f"{states}-palette.png")
    Image.fromarray(GREYS[symbols].astype(np.uint16) * 257).save(f"{states}-16bit.png")
    grey.save(f"{states}-raw.pgm")
    np.savez_compressed(f"{states}-beside-others.npz", beta=0.4, field=symbols, times=[1, 2])
    np.save(f"{states}-stack.npy", symbols[None].astype("f2"))
    pd.DataFrame(symbols).to_csv(f"{states}-pandas.csv")
    with Path(f"{states}-interlaced.png").open("wb") as file:
        writer = png.Writer(11, 5, greyscale=False, bitdepth=16, interlace=True)
        writer.write(file, (GREYS[symbols].astype(int) * 257).repeat(3, axis=1).tolist())
    if states == 2:
        grey.convert("1").save("2-1bit.png")
        grey.convert("1").save("2-raw.pbm")
        np.save("2-bool.npy", ~np.asarray(grey.convert("1")))
        spins = 2 * symbols - 1
        for kind in ["i1", "i8", "f2", "f8", "longdouble", "c8"]:
            np.save(f"spins-{kind}.npy", spins.astype(kind))
        np.savetxt("spins-savetxt.txt", spins, header="J = 0.4")
        np.savez("spins-savez.npz", spins)
        pd.DataFrame(spins).to_csv("spins-pandas.csv", index=False)
    else:
        np.save(f"{states}-int64.npy", symbols.astype("<i8"))
        np.save(f"{states}-float32.npy", symbols.astype("<f4"))
        np.save(f"{states}-fortran.npy", np.asfortranarray(symbols.astype(">u2")))
        with Path(f"{states}-format2.npy").open("wb") as file:
            np.lib.format.write_array(file, symbols.astype("i1"), version=(2, 0))


save(2)
save(16)
np.save("volume-fortran.npy", np.asfortranarray(np.arange(24, dtype="u1").reshape(2, 3, 4) % 7))
