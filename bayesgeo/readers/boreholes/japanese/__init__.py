"""The XML of Japan's electronic delivery: boring logs, soil-test summaries and data sheets."""
