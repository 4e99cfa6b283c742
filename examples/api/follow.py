import sys

from aerovia.cases import read_case
from aerovia.client import Client

with Client(sys.argv[1]) as client:
    job = client.submit(read_case(sys.argv[2]).problem, time_limit_s=30)
    for event in client.watch(job.id):
        print(event.sequence, event.job.objective, event.job.bound)
    print(client.get(job.id).solution)
