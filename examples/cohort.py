"""Writes a made-up cohort in plink's format: cohort.bed, cohort.bim and cohort.fam.

Each family numbers its own samples from 1, so a sample is known only by both of its ids.
"""

import random
from dataclasses import dataclass
from pathlib import Path

#: The children in each family that has any. All other samples are unrelated.
CHILDREN = [1, 1, 2, 3]
UNRELATED = 105
VARIANTS = 6000
#: Variants come in blocks, within which each nearly always repeats the allele before it.
BLOCK = 4
REPEAT = 0.95
#: Samples with three or more risk alleles at these two variants are the cases.
CAUSES = (1001, 4002)
#: How a .bed file starts, and its two bits for 0, 1 and 2 copies of the first allele.
BED_MAGIC = bytes([0x6C, 0x1B, 0x01])
BED_CODES = (0b11, 0b10, 0b00)

draw = random.Random(1).random


@dataclass
class Sample:
    family: str
    number: int
    chromosomes: list[list[bool]]

    def copies(self, variant: int) -> int:
        return sum(chromosome[variant] for chromosome in self.chromosomes)


def new_chromosome() -> list[bool]:
    alleles: list[bool] = []
    for variant in range(VARIANTS):
        if variant % BLOCK != 0 and draw() < REPEAT:
            alleles.append(alleles[-1])
        else:
            alleles.append(draw() < 0.5)
    return alleles


def passed_on(parent: Sample) -> list[bool]:
    alleles: list[bool] = []
    for start in range(0, VARIANTS, BLOCK):
        alleles += parent.chromosomes[draw() < 0.5][start : start + BLOCK]
    return alleles


def make_samples() -> list[Sample]:
    samples = []
    for index, children in enumerate(CHILDREN + [0] * UNRELATED):
        family = f"F{index + 1}"
        numbers = (1, 2) if children else (1,)
        parents = [Sample(family, it, [new_chromosome(), new_chromosome()]) for it in numbers]
        samples += parents
        for child in range(children):
            samples.append(Sample(family, child + 3, [passed_on(parent) for parent in parents]))
    return samples


def main() -> None:
    samples = make_samples()
    with open("cohort.fam", "w") as fam:
        for sample in samples:
            is_case = sum(sample.copies(variant) for variant in CAUSES) >= 3
            # The parents are left as unknown, and all samples are female.
            print(sample.family, sample.number, 0, 0, 2, 2 if is_case else 1, file=fam)
    with open("cohort.bim", "w") as bim:
        for variant in range(VARIANTS):
            print(1, f"v{variant}", 0, 10_000 * (variant + 1), "A", "G", sep="\t", file=bim)

    bed = bytearray(BED_MAGIC)
    for variant in range(VARIANTS):
        codes = [BED_CODES[sample.copies(variant)] for sample in samples]
        for start in range(0, len(codes), 4):
            bed.append(sum(code << 2 * at for at, code in enumerate(codes[start : start + 4])))
    Path("cohort.bed").write_bytes(bed)


if __name__ == "__main__":
    main()
