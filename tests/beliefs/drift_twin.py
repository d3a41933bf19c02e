"""The drifting belief as docs/drift.md states it: one textbook Kalman filter at a time."""

from itertools import product

import numpy as np

LEVEL = np.eye(8)[0]


def loading(day):
    """The state is the level, then seven weekday effects."""
    return LEVEL + np.eye(8)[1 + day % 7]


class Filter:
    def __init__(self, level_var, weekday_var):
        self.state, self.cov = np.zeros(8), np.diag([1e6, *[weekday_var] * 7])
        self.level_var = self.step = level_var
        self.fit = self.squares = self.stray = 0.0


class Twin:
    def __init__(self, model, ads):
        paces = list(product(model.level_vars, model.weekday_vars))
        self.filters = np.array([[Filter(*pace) for _ in range(ads)] for pace in paces])
        self.model, self.day = model, 0
        self.size, self.errors, self.known = np.zeros(ads), np.zeros(ads), np.zeros(ads, bool)

    def of_each(self, read):
        return np.array([[read(one) for one in pace] for pace in self.filters])

    def noise(self):
        typical, pooling = self.size[self.known].mean(), self.model.pooling
        share, squares = np.sqrt(self.size / typical + 0.01), self.of_each(lambda f: f.squares)
        pooled = ((squares / share).sum(axis=1) + 0.02 * typical) / (self.errors.sum() + 1)
        prior, own = np.outer(pooled, share), squares / np.maximum(self.errors, 1)
        prior = np.minimum(prior, 2 * own + prior / (1 + self.errors) ** 2)
        return (squares + pooling * prior) / (self.errors + pooling)

    def live(self, payoffs, correlation=None):
        """One day. With `correlation`, each error also moves the other ads."""
        seen, h = np.flatnonzero(~np.isnan(payoffs)), loading(self.day)
        judged = [ad for ad in seen if self.known[ad]]
        for ad in seen:
            terms = self.errors[ad] + self.known[ad] + 1
            self.size[ad] += (abs(payoffs[ad]) - self.size[ad]) / terms
        self.known[seen] = True
        for pace, noise in zip(self.filters, self.noise(), strict=True):
            for one in pace:
                one.fit *= 0.98
            for ad in seen:
                one, root = pace[ad], np.sign(payoffs[ad]) * abs(payoffs[ad]) ** 0.5
                error, doubt = root - h @ one.state, h @ one.cov @ h
                variance = doubt + 1
                if ad in judged:
                    surprise = error**2 / (variance * noise[ad])
                    one.fit -= np.log(variance * noise[ad]) / 2 + 3 * np.log(1 + surprise / 5)
                    size = surprise**0.5 / self.model.outlier
                    if np.sign(error) != one.stray:
                        surprise = min(surprise, 36 * (1 + noise[ad] / (root - error) ** 2))
                        variance *= max(size, 1)
                    one.stray = np.sign(error) if size > 1 else 0
                    one.squares = 0.96 * one.squares + surprise * noise[ad]
                one.news, link = (error / variance, doubt), one.cov @ h
                one.state = one.state + link * error / variance
                one.cov = one.cov - np.outer(link, link) / variance
                one.step = one.level_var
        self.errors[judged] = 0.96 * self.errors[judged] + 1
        if correlation is not None:
            self.move_others(seen[0], correlation, h)
        for one in self.filters.flat:
            one.cov = one.cov + one.step * np.outer(LEVEL, LEVEL)
            one.step *= 1 - 1 / 365
        self.day += 1

    def move_others(self, shown, correlation, h):
        for pace, noise in zip(self.filters, self.noise(), strict=True):
            news, doubt = pace[shown].news
            for ad in np.delete(np.arange(len(pace)), shown):
                link = pace[ad].cov @ h
                shared = correlation[shown, ad] * min(doubt, h @ link)
                move = shared * news * np.sqrt(noise[ad] / noise[shown])
                pace[ad].state = pace[ad].state + link / (h @ link) * move

    def blend(self, values):
        fit = self.of_each(lambda f: f.fit)
        odds = np.exp(0.5 * fit.sum(axis=1, keepdims=True) + self.model.own_fit * fit)
        return np.einsum("pa,pa...->a...", odds / odds.sum(axis=0), values)

    def outlook(self, spans, correlation):
        """The mean and covariance of each level's total, from those of the single days."""
        days = np.arange(sum(spans))
        h = np.array([loading(self.day + day) for day in days])
        roots = self.blend(self.of_each(lambda f: h @ f.state))
        walk = np.minimum.outer(days, days)
        joint = self.blend(self.of_each(lambda f: h @ f.cov @ h.T + f.step * walk))
        noise = self.blend(self.noise())
        scatter = self.blend(self.of_each(lambda f: f.squares)) / np.maximum(self.errors, 1)

        doubt, follows = joint[:, 0, 0], joint[:, 0] / joint[:, :1, 0]
        shared = correlation * np.minimum.outer(doubt, doubt)
        cov = np.einsum("ij,id,je->deij", shared, follows, follows)
        for ad, own in enumerate(joint):
            cov[:, :, ad, ad] = own + np.eye(len(days))

        levels = np.eye(len(spans)).repeat(spans, axis=1)
        middle = levels @ roots.T / np.array(spans)[:, None]
        secant = middle + middle.max(axis=1, keepdims=True)
        slope = np.sqrt((secant**2 + 2 * doubt * noise) * noise)
        cov = np.einsum("td,ue,deij,ti,uj->tuij", levels, levels, cov, slope, slope)
        return levels @ (roots.T**2 + scatter), cov
