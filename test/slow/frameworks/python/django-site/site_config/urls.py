from django.http import HttpResponse
from django.urls import path

urlpatterns = [
    path("health/", lambda request: HttpResponse("django")),
]
