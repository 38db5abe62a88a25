"""Campaigns: many runs, over a grid of values or drawn at random, with one table and one report."""

from railcab.campaign.api import CampaignResult, run_campaign

__all__ = ["CampaignResult", "run_campaign"]
