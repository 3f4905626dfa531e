"""The 60 open shops of Taillard (1993), rebuilt from their published seeds."""

from collections.abc import Callable

from mosp.models.errors import InputError

# By size: the time seed and the machine seed of instances 1 to 10.
# fmt: off
SEEDS = {
    4: (
        (1166510396, 164000672), (1624514147, 1076870026), (1116611914, 1729673136), (410579806, 1453014524),
        (1036100146, 375655500), (597897640, 322140729), (1268670769, 556009645), (307928077, 421384574),
        (667545295, 485515899), (35780816, 492238933),
    ),
    5: (
        (527556884, 1343124817), (1046824493, 1973406531), (1165033492, 86711717), (476292817, 24463110),
        (1181363416, 606981348), (897739730, 513119113), (577107303, 2046387124), (1714191910, 1928475945),
        (1813128617, 2091141708), (808919936, 183753764),
    ),
    7: (
        (1840686215, 1827454623), (1026771938, 1312166461), (609471574, 670843185), (1022295947, 398226875),
        (1513073047, 1250759651), (1612211197, 95606345), (435024109, 1118234860), (1760865440, 1099909092),
        (122574075, 10979313), (248031774, 1685251301),
    ),
    10: (
        (1344106948, 1868311537), (425990073, 1111853152), (666128954, 1750328066), (442723456, 1369177184),
        (2033800800, 1344077538), (964467313, 1735817385), (1004528509, 967002400), (1667495107, 818777384),
        (1806968543, 1561913259), (938376228, 344628625),
    ),
    15: (
        (1561423441, 1787167667), (204120997, 213027331), (801158374, 1812110433), (1502847623, 1527847153),
        (282791231, 1855451778), (1130361878, 849417380), (379464508, 944419714), (1760142791, 1955448160),
        (1993140927, 179408412), (1678386613, 1567160817),
    ),
    20: (
        (957638, 9237185), (162587311, 1489531109), (965299017, 1054695706), (1158457671, 1499999517),
        (1191143707, 1530757746), (1826671743, 901609771), (1591533998, 1146547719), (937297777, 92726463),
        (687896268, 1731298717), (687034842, 684013066),
    ),
}
# fmt: on
MODULUS = 2**31 - 1


def taillard_times(size: int, number: int) -> list[list[int]]:
    """The times of instance `number`, from 1 to 10: a row for each job and a column for each machine."""
    if size not in SEEDS:
        raise InputError(f"jobs: Taillard's open shops have {', '.join(map(str, SEEDS))} jobs, not {size}")
    draw_time, draw_position = map(_lehmer, SEEDS[size][number - 1])
    rows = []
    for _ in range(size):
        times = [draw_time(1, 99) for _ in range(size)]
        machines = list(range(size))
        for position in range(size):
            other = draw_position(position, size - 1)
            machines[position], machines[other] = machines[other], machines[position]
        rows.append([time for _, time in sorted(zip(machines, times, strict=True))])
    return rows


def _lehmer(seed: int) -> Callable[[int, int], int]:
    def draw(least: int, most: int) -> int:
        nonlocal seed
        seed = seed * 16807 % MODULUS
        return least + seed * (most - least + 1) // MODULUS

    return draw
