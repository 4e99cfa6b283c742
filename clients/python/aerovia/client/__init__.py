"""Blocking and asyncio clients of the job service."""

from aerovia.client.asynchronous import AsyncClient
from aerovia.client.blocking import Client
from aerovia.client.channel import Tls
from aerovia.client.errors import InvalidRequest, ServiceError

__all__ = ["AsyncClient", "Client", "InvalidRequest", "ServiceError", "Tls"]
