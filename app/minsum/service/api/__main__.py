"""Prints the OpenAPI document, for `make openapi`."""

import json

from minsum.service.api.application import routed_application

print(json.dumps(routed_application().openapi(), indent=2))
