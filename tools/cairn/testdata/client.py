"""Calls a server with Python's XML-RPC client."""
import sys
import xmlrpc.client

server = xmlrpc.client.ServerProxy(sys.argv[1])
print(*server.system.listMethods())
print(server.translate({"text": "der hund ]]> a&b", "align": "true", "report-all-factors": "true"})["text"])
answer = server.translate({"text": "bank", "nbest": 2, "align": True, "nbest-distinct": True, "word-align": True})
for entry in answer["nbest"]:
    print(entry["hyp"], type(entry["totalScore"]).__name__, sorted(entry["align"][0].items()), entry["word-align"][0]["target-word"])
print(server.updater({"source": "ein igel", "target": "a hedgehog", "alignment": "0-0 1-1"}))
print(server.translate({"text": "der igel"})["text"])
try:
    server.translate({})
except xmlrpc.client.Fault as fault:
    print(fault.faultCode, fault.faultString)
