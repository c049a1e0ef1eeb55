from zlib import crc32

DIMENSIONS = 256


def embed(text: str) -> list[float]:
    """Counts runs of three letters, so that texts that are spelled alike lie close together."""
    padded = f"  {text.lower()} "
    vector = [0.0] * DIMENSIONS
    for start in range(len(padded) - 2):
        vector[crc32(padded[start : start + 3].encode()) % DIMENSIONS] += 1
    return vector
