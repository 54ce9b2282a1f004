"""A report in Chromium, used as a person would: with the pointer and the keys."""

import os
import shutil
import time
from pathlib import Path

from selenium import webdriver
from selenium.webdriver import ActionChains
from selenium.webdriver.support.select import Select

CHROMIUM, DRIVER = shutil.which("chromium"), shutil.which("chromedriver")
FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


class Browser:
    def __init__(self):
        options = webdriver.ChromeOptions()
        options.binary_location = CHROMIUM
        for flag in FLAGS + ["--no-sandbox"] * (os.geteuid() == 0):
            options.add_argument(flag)
        options.set_capability("goog:loggingPrefs", {"browser": "WARNING"})
        self.driver = webdriver.Chrome(options, webdriver.ChromeService(DRIVER))
        self.run = self.driver.execute_script

    def open(self, path, size=(1400, 900), scheme="light"):
        """Downloads go to the folder `downloads`."""
        tell, (width, height) = self.driver.execute_cdp_cmd, size
        screen = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        tell("Emulation.setDeviceMetricsOverride", screen)
        features = [{"name": "prefers-color-scheme", "value": scheme}]
        tell("Emulation.setEmulatedMedia", {"features": features})
        downloads = {"behavior": "allow", "downloadPath": os.path.abspath("downloads")}
        tell("Browser.setDownloadBehavior", downloads)
        self.driver.get(Path(path).absolute().as_uri())

    def all(self, selector):
        return self.driver.find_elements("css selector", selector)

    def texts(self, selector):
        script = "return [...document.querySelectorAll(arguments[0])].map(it => it.textContent)"
        return self.run(script, selector)

    def click(self, selector):
        self.all(selector)[0].click()

    def choose(self, selector, value):
        Select(self.all(selector)[0]).select_by_value(value)

    def press(self, *keys):
        ActionChains(self.driver, duration=0).send_keys(*keys).perform()

    def show(self, name):
        """Click the card of this name."""
        if self.all("#viewer[open]"):
            self.click("#close")
        card = self.all(".name")[self.texts(".name").index(name)]
        self.run("arguments[0].scrollIntoView({block: 'center'})", card)
        card.click()
        until(lambda: self.all("#viewer[open]"))

    def drag(self, pane, start, end):
        """Between two places of a picture, in its own pixels."""
        script = """
            const matrix = document.querySelector(arguments[0] + ' image').getScreenCTM();
            const {x, y} = new DOMPoint(...arguments[1]).matrixTransform(matrix);
            return [Math.round(x), Math.round(y)];"""
        start, end = (self.run(script, pane, [*map(float, each)]) for each in (start, end))
        actions = ActionChains(self.driver, duration=0)
        pointer = actions.w3c_actions.pointer_action
        pointer.move_to_location(*start).pointer_down().move_to_location(*end).pointer_up()
        actions.perform()

    def save(self):
        """Move the settings file to where the report says, and give the command that it shows."""
        self.click("#viewer .save" if self.all("#viewer[open]") else "#save")
        [path], [command] = self.texts("#path"), self.texts("#command")
        download = Path("downloads", os.path.basename(path))
        until(lambda: download.exists() and download.stat().st_size)
        download.replace(path)
        return command

    def complaints(self):
        return [each["message"] for each in self.driver.get_log("browser")]


def until(condition):
    deadline = time.monotonic() + 60
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return result
