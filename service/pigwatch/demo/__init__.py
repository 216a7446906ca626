"""Simulated lines whose true efficiency is known, and the demo that serves a few of them."""
