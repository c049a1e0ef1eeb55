import os
from urllib.request import ProxyHandler, build_opener

from flask import Flask

app = Flask(__name__)


@app.get("/health")
def health():
    with build_opener(ProxyHandler({})).open(os.environ["SITE_API_URL"] + "/health/") as upstream:
        return "flask, " + upstream.read().decode()
