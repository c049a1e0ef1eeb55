import os

from pgvector.sqlalchemy import Vector
from sqlalchemy import Text, create_engine
from sqlalchemy.orm import DeclarativeBase, Mapped, mapped_column

from app.embedding import DIMENSIONS

engine = create_engine(os.getenv("DATABASE_URL", "postgresql+psycopg://notes:notes@localhost:5432/notes"))


class Base(DeclarativeBase):
    pass


class Note(Base):
    __tablename__ = "notes"

    id: Mapped[int] = mapped_column(primary_key=True)
    text: Mapped[str] = mapped_column(Text)
    embedding: Mapped[list[float]] = mapped_column(Vector(DIMENSIONS))
