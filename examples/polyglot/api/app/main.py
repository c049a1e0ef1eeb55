import os

from fastapi import FastAPI
from pydantic import BaseModel, Field
from redis import Redis
from sqlalchemy import select
from sqlalchemy.orm import Session

from app.database import Note, engine
from app.embedding import embed

app = FastAPI()
queue = Redis.from_url(os.getenv("REDIS_URL", "redis://localhost:6379"))


class Draft(BaseModel):
    text: str = Field(min_length=1, max_length=200)


@app.get("/health")
def health():
    return "ok"


@app.post("/api/notes", status_code=201)
def add_note(draft: Draft):
    with Session(engine) as session:
        note = Note(text=draft.text, embedding=embed(draft.text))
        session.add(note)
        session.commit()
        queue.rpush("notes", note.text)
        return {"id": note.id, "text": note.text}


@app.get("/api/notes")
def list_notes(like: str = ""):
    order = Note.embedding.cosine_distance(embed(like)) if like else Note.id.desc()
    with Session(engine) as session:
        notes = session.scalars(select(Note).order_by(order).limit(10))
        return [{"id": note.id, "text": note.text} for note in notes]
