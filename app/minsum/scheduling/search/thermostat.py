"""Sets an annealer's temperature by the share of worse trials that it accepts.

No unit of cost suits every problem: one move may shift one job a little, or every order by days.
"""

import numpy as np

from minsum.scheduling.support.pacing import between

# Accepted trials that one adjustment should rest on.
SAMPLE = 10
GAIN = 0.3


class Thermostat:
    """Steers a temperature so that a falling share of the worse trials is accepted.

    The kernel adds to `counts` the trials that were worse, and those of them that it accepted.
    """

    def __init__(self, guess: float, rates: tuple[float, float], factor: float) -> None:
        self.counts = np.zeros(2, np.int64)
        self._rates = rates
        self._factor = factor**0.5
        self._temperature = guess
        self._limits = (guess * 1e-6, guess * 1e6)

    def at(self, progress: float) -> float:
        """The temperature to use next. `progress` goes from 0 to 1 over the run."""
        worse, accepted = self.counts.tolist()
        wanted = worse * min(0.3, self._factor * between(*self._rates, progress))
        if max(wanted, accepted) >= SAMPLE:
            changed = self._temperature * ((wanted + 1) / (accepted + 1)) ** GAIN
            self._temperature = float(np.clip(changed, *self._limits))
            self.counts[:] = 0
        return self._temperature
