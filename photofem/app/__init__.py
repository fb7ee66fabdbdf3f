"""`photofem app`: a page in the browser. This process only listens; `tasks` run in workers."""
