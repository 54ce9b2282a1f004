"""The text layer of `--ocr`: its word F1 and its time, beside Tesseract and OCRmyPDF.

DATA_DIR is as for `make evaluate`. Each page is one run of each contender, on one core. Prints a
Markdown table. Needs `tesseract`, `pdftotext` and the extras `bench` and `ocr`.
"""

import argparse
import os
import subprocess
import tempfile
from pathlib import Path
from statistics import fmean

from benchmarks.evaluate.reading import word_f1
from benchmarks.evaluate.samples import images_in

LANGUAGES = {"typescripts": "fra"}
TO_PDF = "otsu {image} -o page.pdf -j 1 --paper a4"
CONTENDERS = {
    "Tesseract on the input": ["tesseract {image} out -l {language} pdf"],
    "`otsu`, then OCRmyPDF": [
        TO_PDF,
        "ocrmypdf -j 1 -l {language} --output-type pdf -O 0 page.pdf out.pdf",
    ],
    "`otsu --ocr`": [TO_PDF.replace("page", "out") + " --ocr {language}"],
}


def measure(commands: list[str], image: Path) -> tuple[float, float]:
    """The word F1 of what pdftotext finds in the PDF, and the CPU seconds that making it took."""
    names = {"image": image.resolve(), "language": LANGUAGES.get(image.parent.name, "eng")}
    environment = os.environ | {"OMP_THREAD_LIMIT": "1"}
    with tempfile.TemporaryDirectory() as folder:
        start = sum(os.times()[2:4])
        for command in commands:
            words = [word.format(**names) for word in command.split()]
            subprocess.run(words, cwd=folder, env=environment, capture_output=True, check=True)
        seconds = sum(os.times()[2:4]) - start
        found = subprocess.check_output(["pdftotext", "out.pdf", "-"], cwd=folder).decode()
    return word_f1(found, image.with_suffix(".txt").read_text(encoding="utf-8")), seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data_dir", type=Path)
    parser.add_argument("--only", default="", help="the contenders whose name has this text")
    arguments = parser.parse_args()
    sets = {folder.name: images_in(folder) for folder in sorted(arguments.data_dir.glob("ocr/*/"))}
    if not sets:
        parser.error("found no folder ocr/SET there")
    print("| |", " | ".join(f"{name} ({len(sets[name])})" for name in sets), "| seconds a page |")
    print("| --- |" + " ---: |" * (len(sets) + 1))
    for name in (each for each in CONTENDERS if arguments.only in each):
        results = [[measure(CONTENDERS[name], image) for image in own] for own in sets.values()]
        scores = " | ".join(f"{fmean(f1 for f1, _ in pages):.1f}" for pages in results)
        seconds = fmean(taken for pages in results for _, taken in pages)
        print(f"| {name} | {scores} | {seconds:.1f} |", flush=True)


if __name__ == "__main__":
    main()
