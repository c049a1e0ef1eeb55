import { Controller, Get, Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';

@Controller()
class NameController {
  @Get('name')
  name() {
    return 'nestjs';
  }
}

@Module({ controllers: [NameController] })
class AppModule {}

NestFactory.create(AppModule).then((app) => app.listen(process.env.PORT ?? 3000, '127.0.0.1'));
