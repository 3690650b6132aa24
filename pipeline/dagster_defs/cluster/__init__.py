"""Running the steps on Celery workers, with Redis as the broker. Needs the `celery` extra."""

import dagster as dg

BROKER_VARIABLE = "SINGGAH_BROKER_URL"
LEASE_VARIABLE = "SINGGAH_LEASE_SECONDS"


def celery_executor() -> dg.ExecutorDefinition:
    """Sends each step to the Redis that `SINGGAH_BROKER_URL` names."""
    from dagster_celery import celery_executor as unconfigured

    redis = {"env": BROKER_VARIABLE}
    return unconfigured.configured({"broker": redis, "backend": redis})
