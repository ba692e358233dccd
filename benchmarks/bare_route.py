"""The least that a service could do with a post: FastAPI's usual route, inserting one row."""

import os
import uuid
from typing import Any

import sqlalchemy as sa
import uvicorn
from fastapi import FastAPI

engine = sa.create_engine(
    sa.make_url(os.environ["GRIDCLEAR_DATABASE_URL"]).set(drivername="postgresql+psycopg"),
    pool_size=10,
)
posts = sa.Table(
    "bare_posts",
    sa.MetaData(),
    sa.Column("id", sa.Text, primary_key=True),
    sa.Column("body", sa.JSON),
)
app = FastAPI()


@app.post("/v1/runs", status_code=201)
def post(body: dict[str, Any]) -> dict[str, str]:
    post_id = str(uuid.uuid4())
    with engine.begin() as connection:
        connection.execute(posts.insert(), {"id": post_id, "body": body})
    return {"id": post_id}


if __name__ == "__main__":
    posts.create(engine)
    uvicorn.run(app, host="127.0.0.1", port=int(os.environ["BARE_PORT"]), log_level="warning")
