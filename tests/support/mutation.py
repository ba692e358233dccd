"""Files with a few bytes changed at random."""

import io
import zipfile


def mutated(content, rng):
    content = bytearray(content)
    for _ in range(rng.randint(1, 4)):
        at = rng.randrange(len(content) + 1)
        insert = rng.choice([b"", rng.randbytes(1), bytes([rng.choice(b',;"\n.%#(/-09e')])])
        content[at : at + rng.choice([0, 1, 1, 9])] = insert
    return bytes(content)


def with_mutated_part(content, rng):
    with (
        zipfile.ZipFile(io.BytesIO(content)) as old,
        zipfile.ZipFile(saved := io.BytesIO(), "w") as new,
    ):
        victim = rng.choice(old.namelist())
        for name in old.namelist():
            new.writestr(name, mutated(old.read(name), rng) if name == victim else old.read(name))
    return saved.getvalue()
